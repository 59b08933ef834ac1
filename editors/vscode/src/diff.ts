import * as path from "node:path";
import * as vscode from "vscode";
import type { FileChange } from "./protocol";

export const SCHEME = "tagwise-version";

/** The two texts of the last change that was shown, by their URIs. */
const texts = new Map<string, string>();
let serial = 0;

/** The command whose change is shown: the document that it is about, and its preview if it is yet to be applied. */
export let shown: { subject: string; preview?: string } | undefined;

export function forgetPreview(): void {
  shown = shown && { subject: shown.subject };
  void vscode.commands.executeCommand("setContext", "tagwise.hasPreview", false);
}

export const versions: vscode.TextDocumentContentProvider = {
  provideTextDocumentContent: (uri) => texts.get(uri.toString()),
};

export async function showChange(change: FileChange, subject: string, preview?: string): Promise<void> {
  shown = { subject, preview };
  void vscode.commands.executeCommand("setContext", "tagwise.hasPreview", preview !== undefined);
  const file = vscode.Uri.parse(change.uri);
  texts.clear();
  const [before, after] = [change.before, change.after].map((text) => {
    const uri = vscode.Uri.from({ scheme: SCHEME, path: file.path, query: String(serial++) });
    texts.set(uri.toString(), text ?? "");
    return uri;
  });
  await vscode.commands.executeCommand("vscode.diff", before, after, `${path.posix.basename(file.path)} (tagwise's change)`);
}
