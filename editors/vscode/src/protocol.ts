import { NotificationType, RequestType0, type Location } from "vscode-languageclient/node";

export interface Status {
  files: number;
  collections: number;
  unions: number;
}

export interface Variant {
  value: string | number | boolean;
  count: number;
  implies: string[];
  example: Location | null;
}

export interface Union {
  tag: string;
  paths: string[];
  variants: Variant[];
}

export interface Collection {
  name: string;
  files: number;
  uri: string | null;
  unions: Union[];
}

export const statusNotification = new NotificationType<Status>("tagwise/status");
export const unionsRequest = new RequestType0<{ collections: Collection[] }, void>("tagwise/unions");

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
