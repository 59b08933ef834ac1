// The example workspace in a workbench, for the tests of one file.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, watch, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, before } from "node:test";
import { openWorkbench, pick } from "./workbench.mjs";

const extension = join(import.meta.dirname, "..");
export const scratch = mkdtempSync(join(tmpdir(), "tagwise-"));
export const folder = join(scratch, "dungeon");
export const schema = "schemas/levels.schema.json";
export let page;

export const read = (file) => (existsSync(join(folder, file)) ? readFileSync(join(folder, file), "utf8") : "");
export const write = (file, text) => writeFileSync(join(folder, file), text);
export const problem = (text) => page.locator(".markers-panel .monaco-list-row", { hasText: text });
export const command = (title) => pick(page, `>${title}`, title);
export const goTo = (line, column) => pick(page, `:${line}:${column}`, `${line}`);

export async function open(name) {
  await pick(page, name, name);
  await page.locator(`.tab.active[data-resource-name="${name}"]`).waitFor();
}

/** Waits until a file on disk has some text, or passes a test. */
export function saved(file, wanted) {
  const passes = typeof wanted === "string" ? (text) => text.includes(wanted) : wanted;
  return new Promise((resolve, reject) => {
    const watcher = watch(folder, { recursive: true, signal: AbortSignal.timeout(60_000) });
    const look = () => passes(read(file)) && (resolve(), watcher.close());
    watcher.on("change", look).on("close", () => reject(new Error(`${file} lacks ${wanted}:\n${read(file)}`)));
    look();
  });
}

export async function screenshot(name) {
  if (process.env.TAGWISE_SCREENSHOTS) await page.screenshot({ path: join(process.env.TAGWISE_SCREENSHOTS, `${name}.png`) });
}

export function useDungeon(settings, { isCommitted = false } = {}) {
  let close;
  before(async () => {
    cpSync(join(extension, "..", "..", "examples", "dungeon"), folder, { recursive: true });
    for (const args of isCommitted ? ["init -q", "add -A", "commit -qm levels"] : []) {
      execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args.split(" ")], { cwd: folder });
    }
    ({ page, close } = await openWorkbench(scratch, folder, join(extension, "tagwise.vsix"), { settings }));
  });
  afterEach((context) => screenshot(context.name.replace(/\W+/g, "-")));
  after(async () => {
    await close?.();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  });
}
