// A workspace that the user has not trusted is analysed, and cannot choose the program to run.
import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { openWorkbench } from "./workbench.mjs";

const extension = join(import.meta.dirname, "..");

test("an untrusted workspace gets the bundled server", async (context) => {
  const scratch = mkdtempSync(join(tmpdir(), "tagwise-"));
  const [folder, marker] = [join(scratch, "dungeon"), join(scratch, "was-run")];
  const program = join(folder, "server.sh");
  cpSync(join(extension, "..", "..", "examples", "dungeon"), folder, { recursive: true });
  writeFileSync(program, `#!/bin/sh\ntouch '${marker}'\n`, { mode: 0o755 });
  mkdirSync(join(folder, ".vscode"));
  writeFileSync(join(folder, ".vscode", "settings.json"), JSON.stringify({ "tagwise.server.path": program }));

  const { page, close } = await openWorkbench(scratch, folder, join(extension, "tagwise.vsix"), { isTrusted: false });
  context.after(async () => {
    await close();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  });
  await page.locator(".statusbar-item", { hasText: "Restricted Mode" }).waitFor();
  await page.locator(".statusbar-item", { hasText: "1 union" }).waitFor();
  assert.equal(existsSync(marker), false);
});
