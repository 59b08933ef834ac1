import { execFile } from "node:child_process";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

export const PATH_SETTING = "tagwise.server.path";
const SUFFIX = process.platform === "win32" ? ".exe" : "";
const NAME = `tagwise${SUFFIX}`;
const PATIENCE_MS = 10_000;

/** The server to run: the setting, else the bundled binary, else one on PATH. Throws advice if there is none. */
export function findBinary(context: vscode.ExtensionContext): string {
  const configured = configuredPath();
  if (configured) {
    const found = path.basename(configured) === configured ? (onPath(configured) ?? onPath(configured + SUFFIX)) : absolute(configured);
    if (found && isRunnable(found)) {
      return found;
    }
    throw new Error(`There is no program at "${configured}". Correct the setting ${PATH_SETTING}, or clear it to use the bundled server.`);
  }
  const found = bundled(context) ?? onPath(NAME);
  if (!found) {
    throw new Error(`The tagwise server was not found. Install tagwise on PATH, or set ${PATH_SETTING} to its binary.`);
  }
  return found;
}

/** Throws advice unless the program says, and soon, that it is tagwise. */
export async function confirmBinary(binary: string): Promise<void> {
  const answer = await new Promise<string>((resolve) => {
    const child = execFile(binary, ["--version"], (_, output) => resolve(output));
    // Not the `timeout` option, which would go on to wait for any child of the program.
    setTimeout(() => (child.kill("SIGKILL"), resolve("")), PATIENCE_MS).unref();
  });
  if (!answer.startsWith("tagwise ")) {
    throw new Error(`"${binary}" does not answer as tagwise does. Correct the setting ${PATH_SETTING}, or clear it to use the bundled server.`);
  }
}

function configuredPath(): string | undefined {
  const settings = vscode.workspace.getConfiguration();
  return vscode.workspace.isTrusted ? settings.get<string>(PATH_SETTING) : settings.inspect<string>(PATH_SETTING)?.globalValue;
}

function absolute(file: string): string | undefined {
  const expanded = file.replace(/^~(?=[/\\])/, os.homedir());
  if (path.isAbsolute(expanded)) {
    return expanded;
  }
  // A relative path would run a file of the workspace.
  const folder = vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0] : undefined;
  return folder && path.resolve(folder.uri.fsPath, expanded);
}

function bundled(context: vscode.ExtensionContext): string | undefined {
  const file = context.asAbsolutePath(path.join("server", NAME));
  if (fs.existsSync(file) && !isRunnable(file)) {
    // A package made on Windows has no permission bits.
    fs.chmodSync(file, 0o755);
  }
  return isRunnable(file) ? file : undefined;
}

function onPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => path.join(folder, name)).find(isRunnable);
}

function isRunnable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
