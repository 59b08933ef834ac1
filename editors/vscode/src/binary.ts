import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

export const PATH_SETTING = "tagwise.server.path";
const SUFFIX = process.platform === "win32" ? ".exe" : "";
const NAME = `tagwise${SUFFIX}`;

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
