import * as vscode from "vscode";
import { State, type LanguageClient } from "vscode-languageclient/node";
import { confirmBinary, findBinary, PATH_SETTING } from "./binary";
import { createClient, hasYamlExtension } from "./client";
import { applyPreview, generateTightSchema, previewSchema } from "./commands";
import { SCHEME, versions } from "./diff";
import { statusNotification, typesRequest } from "./protocol";
import { StatusItem } from "./statusItem";
import { UnionsView } from "./unionsView";

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("tagwise", { log: true });
  const status = new StatusItem();
  const view = new UnionsView(async (uri) => (client?.isRunning() ? (await client.sendRequest(typesRequest, { uri })).collections : []));

  let hadYamlExtension = hasYamlExtension();

  async function start(): Promise<void> {
    await deactivate();
    hadYamlExtension = hasYamlExtension();
    status.starting();
    const binary = findBinary(context);
    log.info(`Starting ${binary}`);
    await confirmBinary(binary);
    client = createClient(binary, log);
    client.onNotification(statusNotification, (news) => {
      status.running(news);
      view.refresh();
    });
    client.onDidChangeState(({ newState }) => {
      void vscode.commands.executeCommand("setContext", "tagwise.running", newState === State.Running);
      if (newState === State.Stopped) {
        status.stopped();
      }
    });
    await client.start();
  }

  // One start at a time, or two servers would register the same commands.
  let starting = Promise.resolve();
  function restart(): Promise<void> {
    starting = starting.then(start).catch((error: unknown) => {
      status.stopped();
      void offerSetting(error instanceof Error ? error.message : String(error));
    });
    return starting;
  }

  context.subscriptions.push(
    log,
    status,
    vscode.window.registerTreeDataProvider("tagwise.unions", view),
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, versions),
    vscode.commands.registerCommand("tagwise.previewSchema", previewSchema),
    vscode.commands.registerCommand("tagwise.applyPreview", applyPreview),
    vscode.commands.registerCommand("tagwise.generateTightSchema", generateTightSchema),
    vscode.commands.registerCommand("tagwise.restart", restart),
    vscode.commands.registerCommand("tagwise.showLog", () => log.show()),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.extensions.onDidChange(() => hasYamlExtension() !== hadYamlExtension && restart()),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(PATH_SETTING) && restart()),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const running = client?.isRunning() ? client : undefined;
  client = undefined;
  await running?.dispose();
}

async function offerSetting(message: string): Promise<void> {
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", PATH_SETTING);
  }
}
