import { NotificationType, RequestType0, type Location } from "vscode-languageclient/node";

export interface Status {
  files: number;
  collections: number;
  unions: number;
}

export interface Case {
  count: number;
  implies: string[];
}

export interface Variant extends Case {
  value: string | number | boolean;
  example: Location | null;
}

export interface Union {
  label: string;
  paths: string[];
  variants: Variant[];
  default: Case | null;
}

export interface Form {
  rule: string;
  paths: string[];
  cases: (Case & { name: string })[];
}

export interface Collection {
  name: string;
  files: number;
  uri: string | null;
  unions: Union[];
  forms: Form[];
}

export interface FileChange {
  uri: string;
  before: string | null;
  after: string | null;
}

/** Of a command that writes files. A preview has no message. */
export interface CommandResult {
  uri: string;
  files: FileChange[];
  message?: string;
  left?: string[];
}

export const statusNotification = new NotificationType<Status>("tagwise/status");
export const unionsRequest = new RequestType0<{ collections: Collection[] }, void>("tagwise/unions");

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
