import { NotificationType, RequestType, type Location } from "vscode-languageclient/node";

export interface Status {
  files: number;
  collections: number;
  unions: number;
}

/** The objects of a type or of a variant. A count is null where only a rough one is known. */
export interface Objects {
  name: string;
  count: number | null;
  keys: Key[];
  forms: Form[];
  unions: Union[];
  example?: Location | null;
}

export interface Type extends Objects {
  paths: string[];
}

export interface Union {
  tag: string;
  variants: (Objects & { value: string | number | boolean | null })[];
}

export interface Key {
  key: string | null;
  count: number | null;
  required: boolean;
  type: string;
  types: { type: string; count: number | null }[];
  refers_to: string[];
  values: { value: string | number | boolean; count: number }[];
}

export interface Form {
  rule: string;
  cases: { name: string; count: number | null }[];
}

export interface Reference {
  rule: string;
  path: string;
  count: number;
  resolved: number;
  example: Location | null;
}

export interface Collection {
  name: string;
  files: number;
  uri: string | null;
  types?: Type[];
  references?: Reference[];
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
  /** Names it for an undo. */
  change?: number;
  /** Of a preview: what stands for its changes, and what is to be said of them. */
  preview?: string;
  remark?: string | null;
}

export const statusNotification = new NotificationType<Status>("tagwise/status");
export const typesRequest = new RequestType<{ uri: string | null }, { collections: Collection[] }, void>("tagwise/types");

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
