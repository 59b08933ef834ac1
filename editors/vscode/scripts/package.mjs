// Builds tagwise.vsix for this platform, with the server inside. TAGWISE_BINARY names a prebuilt server.
import { execFileSync } from "node:child_process";
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const extension = join(import.meta.dirname, "..");
const repository = join(extension, "..", "..");
const name = process.platform === "win32" ? "tagwise.exe" : "tagwise";

function buildServer() {
  const cargo = (...args) => execFileSync("cargo", args, { cwd: repository, stdio: ["ignore", "pipe", "inherit"] });
  cargo("build", "--profile=dist", "--locked");
  return join(JSON.parse(cargo("metadata", "--no-deps", "--format-version=1")).target_directory, "dist", name);
}

rmSync(join(extension, "server"), { recursive: true, force: true });
cpSync(process.env.TAGWISE_BINARY ?? buildServer(), join(extension, "server", name), { dereference: true });
cpSync(join(repository, "LICENSE"), join(extension, "LICENSE"));
await build({
  entryPoints: [join(extension, "src", "extension.ts")],
  outfile: join(extension, "dist", "extension.js"),
  bundle: true,
  minify: true,
  platform: "node",
  external: ["vscode"],
});
await createVSIX({
  cwd: extension,
  packagePath: join(extension, "tagwise.vsix"),
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
});
