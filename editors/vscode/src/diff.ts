import * as path from "node:path";
import * as vscode from "vscode";
import type { FileChange } from "./protocol";

export const SCHEME = "tagwise-version";

/** The two texts of the last change that was shown, by their URIs. */
const texts = new Map<string, string>();
let serial = 0;

export const versions: vscode.TextDocumentContentProvider = {
  provideTextDocumentContent: (uri) => texts.get(uri.toString()),
};

export async function showChange(change: FileChange): Promise<void> {
  const file = vscode.Uri.parse(change.uri);
  texts.clear();
  const [before, after] = [change.before, change.after].map((text) => {
    const uri = vscode.Uri.from({ scheme: SCHEME, path: file.path, query: String(serial++) });
    texts.set(uri.toString(), text ?? "");
    return uri;
  });
  await vscode.commands.executeCommand("vscode.diff", before, after, `${path.posix.basename(file.path)} (tagwise's change)`);
}
