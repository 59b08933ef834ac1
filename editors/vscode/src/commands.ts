import * as vscode from "vscode";
import type { ExecuteCommandSignature } from "vscode-languageclient/node";
import { forgetPreview, SCHEME, showChange, shown } from "./diff";
import type { CommandResult } from "./protocol";

const GENERATE = "tagwise.generateSchema";
const UNDO = "tagwise.undo";

/** Runs a command of the server. From the palette, it is about the active document. */
export async function executeCommand(command: string, given: unknown[], next: ExecuteCommandSignature): Promise<unknown> {
  if (command === "tagwise.showUnions") {
    return vscode.commands.executeCommand("tagwise.unions.focus");
  }
  const args = given.length > 0 ? given : [activeUri()];
  if (!args[0] && command !== UNDO) {
    return vscode.window.showInformationMessage("Open one of the collection's files first.");
  }
  const unsaved = new Set(vscode.workspace.textDocuments.filter((document) => document.isDirty));
  // A refusal that is thrown gets a modal dialog, or after a button nothing at all.
  const result = (await Promise.resolve(next(command, args)).catch(showRefusal)) as CommandResult | null | undefined;
  if (result?.message) {
    const changed = result.files.map((file) => vscode.Uri.parse(file.uri).toString());
    const edited = vscode.workspace.textDocuments.filter((document) => document.isDirty && changed.includes(document.uri.toString()));
    await Promise.all(edited.filter((document) => !unsaved.has(document)).map((document) => document.save()));
    await closeTabs(result.files.filter((file) => file.after === null).map((file) => vscode.Uri.parse(file.uri).toString()));
    forgetPreview();
    if (command === GENERATE) {
      await vscode.window.showTextDocument(vscode.Uri.parse(result.uri), { preview: true });
    }
    void tell(result, result.message);
  }
  return result;
}

export async function generateTightSchema(): Promise<void> {
  await vscode.commands.executeCommand(GENERATE, activeUri(), { tight: true });
}

/** Shows what generating or updating the schema would change, and offers to do it. */
export async function previewSchema(): Promise<void> {
  const uri = activeUri();
  const result = await vscode.commands.executeCommand<CommandResult | undefined>(GENERATE, uri, { preview: true });
  const [schema] = result?.files ?? [];
  const withRemark = (message: string) => [message, result?.remark].filter(Boolean).join(" ");
  if (uri && schema) {
    await showChange(schema, uri, result?.preview);
    if (await vscode.window.showInformationMessage(withRemark("This is a preview: nothing is written yet."), "Apply")) {
      await vscode.commands.executeCommand(GENERATE, uri, { previewed: result?.preview });
    }
  } else if (result) {
    await vscode.window.showInformationMessage(withRemark("The schema needs no change."));
  }
}

/** The button above a preview, which stays when the message has gone. */
export async function applyPreview(): Promise<void> {
  if (shown?.preview) {
    await vscode.commands.executeCommand(GENERATE, shown.subject, { previewed: shown.preview });
  }
}

/** Those of files that are gone. */
async function closeTabs(uris: string[]): Promise<void> {
  const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
  await vscode.window.tabGroups.close(tabs.filter(({ input, isDirty }) => !isDirty && input instanceof vscode.TabInputText && uris.includes(input.uri.toString())));
}

function showRefusal(error: unknown): void {
  void vscode.window.showErrorMessage(`tagwise: ${error instanceof Error ? error.message : String(error)}`);
}

/** While a change is shown, the document that it came from. */
function activeUri(): string | undefined {
  const uri = vscode.window.activeTextEditor?.document.uri;
  return uri?.scheme === SCHEME ? shown?.subject : uri?.toString();
}

async function tell(result: CommandResult, message: string): Promise<void> {
  const [first] = result.files;
  const buttons = result.change === undefined ? [] : ["Show Changes", "Undo"];
  const choice = await (result.left?.length ? vscode.window.showWarningMessage(message, ...buttons) : vscode.window.showInformationMessage(message, ...buttons));
  if (choice === "Undo") {
    await vscode.commands.executeCommand(UNDO, result.uri, { change: result.change });
  } else if (choice && first) {
    await showChange(first, result.uri);
  }
}
