// A workspace that the user has not trusted is analysed, and cannot choose the program to run or other folders to read.
import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { openWorkbench, pick } from "./workbench.mjs";

const extension = join(import.meta.dirname, "..");

test("an untrusted workspace gets the bundled server", async (context) => {
  const scratch = mkdtempSync(join(tmpdir(), "tagwise-"));
  const [folder, marker] = [join(scratch, "dungeon"), join(scratch, "was-run")];
  const program = join(folder, "server.sh");
  cpSync(join(extension, "..", "..", "examples", "dungeon"), folder, { recursive: true });
  writeFileSync(program, `#!/bin/sh\ntouch '${marker}'\n`, { mode: 0o755 });
  // Its union would be a second one.
  const outside = join(scratch, "outside");
  const shapes = Array.from({ length: 40 }, (_, n) => (n % 2 ? { kind: "dot", at: n } : { kind: "line", from: n, to: 1 }));
  mkdirSync(outside);
  writeFileSync(join(outside, "shapes.json"), JSON.stringify(shapes));
  mkdirSync(join(folder, ".vscode"));
  writeFileSync(join(folder, ".vscode", "settings.json"), JSON.stringify({ "tagwise.server.path": program, "tagwise.learnFrom": [outside] }));

  const { page, close } = await openWorkbench(scratch, folder, join(extension, "tagwise.vsix"), { isTrusted: false });
  context.after(async () => {
    await close();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  });
  await page.locator(".statusbar-item", { hasText: "Restricted Mode" }).waitFor();
  await page.locator(".statusbar-item", { hasText: "1 union" }).waitFor();
  await pick(page, "crypt.json", "crypt.json");
  await page.locator(".codelens-decoration", { hasText: "4 files" }).waitFor();
  assert.equal(await page.locator(".statusbar-item", { hasText: "1 union" }).count(), 1);
  assert.equal(existsSync(marker), false);
});
