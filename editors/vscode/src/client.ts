import * as vscode from "vscode";
import { LanguageClient, RevealOutputChannelOn } from "vscode-languageclient/node";
import { executeCommand } from "./commands";

const LANGUAGES = ["json", "jsonc", "json5", "jsonl", "yaml"];

/** Whether Red Hat's extension is there to report YAML's syntax errors, and to validate the schemas that it knows. */
export function hasYamlExtension(): boolean {
  return vscode.extensions.getExtension("redhat.vscode-yaml") !== undefined;
}

export function createClient(binary: string, log: vscode.LogOutputChannel): LanguageClient {
  return new LanguageClient(
    "tagwise",
    "tagwise",
    { command: binary, args: ["lsp"] },
    {
      documentSelector: [
        ...["file", "untitled"].flatMap((scheme) => LANGUAGES.map((language) => ({ scheme, language }))),
        // Workflows, Compose files and others have languages of their own.
        { scheme: "file", pattern: "**/*.{yaml,yml}" },
        // The server must know that it is open, or it would write beneath the buffer.
        { scheme: "file", pattern: "**/tagwise.toml" },
      ],
      outputChannel: log,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      synchronize: { configurationSection: ["tagwise", "json.schemas", "yaml.schemas"] },
      // Pushed diagnostics reach closed files at once, where pulled ones would be polled for.
      initializationOptions: {
        pushDiagnostics: true,
        clientChecksJson: true,
        clientChecksYaml: hasYamlExtension(),
        clientShowsResults: true,
        statusNotifications: true,
      },
      middleware: { executeCommand },
    },
  );
}
