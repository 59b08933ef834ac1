import * as vscode from "vscode";
import { LanguageClient, RevealOutputChannelOn, type ExecuteCommandSignature } from "vscode-languageclient/node";

const LANGUAGES = ["json", "jsonc", "jsonl"];

export function createClient(binary: string, log: vscode.LogOutputChannel): LanguageClient {
  return new LanguageClient(
    "tagwise",
    "tagwise",
    { command: binary, args: ["lsp"] },
    {
      documentSelector: ["file", "untitled"].flatMap((scheme) => LANGUAGES.map((language) => ({ scheme, language }))),
      outputChannel: log,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      synchronize: { configurationSection: ["tagwise", "json.schemas"] },
      // Pushed diagnostics reach closed files at once, where pulled ones would be polled for.
      initializationOptions: { pushDiagnostics: true, clientChecksJson: true, statusNotifications: true },
      middleware: { executeCommand },
    },
  );
}

/** Runs a command of the server. From the palette, it is about the active document. */
async function executeCommand(command: string, given: unknown[], next: ExecuteCommandSignature): Promise<unknown> {
  if (command === "tagwise.showUnions") {
    return vscode.commands.executeCommand("tagwise.unions.focus");
  }
  const args = given.length > 0 ? given : [vscode.window.activeTextEditor?.document.uri.toString()];
  if (!args[0]) {
    return vscode.window.showInformationMessage("Open one of the collection's JSON files first.");
  }
  const result = (await next(command, args)) as { uri?: string } | undefined;
  if (command === "tagwise.generateSchema" && result?.uri) {
    await vscode.window.showTextDocument(vscode.Uri.parse(result.uri), { preview: true });
  }
  return result;
}
