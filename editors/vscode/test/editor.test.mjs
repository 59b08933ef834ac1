// The packaged extension in a real workbench. editors/test.sh installs what this needs and runs it.
import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { command, folder, goTo, open, page, problem, read, saved, schema, scratch, screenshot, useDungeon, write } from "./dungeon.mjs";
import { until } from "./workbench.mjs";

useDungeon();

test("the warning shows before its file is opened", async () => {
  await page.locator(".statusbar-item", { hasText: "1 union" }).waitFor();
  await command("Problems: Focus on Problems View");
  await problem('the object fits "chest"').filter({ hasText: "Ln 10, Col 15" }).waitFor();
});

test("the tree view shows a variant's keys, and jumps to an example", async () => {
  await command("tagwise: Show Tagged Unions");
  // Rows that are out of sight are not drawn, so the list of files makes room.
  await page.locator(".pane-header", { hasText: "dungeon" }).click({ position: { x: 12, y: 10 } });
  await page.getByRole("treeitem").filter({ hasText: "Entity" }).filter({ hasText: "by type, 40 objects" }).waitFor();
  const trap = page.getByRole("treeitem").filter({ hasText: '"trap"' }).filter({ hasText: "4 objects" });
  await trap.locator(".monaco-tl-twistie").click();
  await page.getByRole("treeitem").filter({ hasText: "damage" }).filter({ hasText: "number" }).waitFor();
  await trap.click();
  await page.locator('.tab.active[data-resource-name="cellar.json"]').waitFor();
  await page.locator(".statusbar-item", { hasText: "Ln 8," }).waitFor();
});

test("a hover explains the warning and the tag", async () => {
  await open("crypt.json");
  await page.locator(".codelens-decoration", { hasText: "levels: 4 files, 1 tagged union" }).waitFor();
  await goTo(10, 17);
  await until(page.locator(".monaco-hover", { hasText: "4 variants" }), () => command("Show or Focus Hover"));
});

test("the quick fix changes the tag", async () => {
  await page.keyboard.press("Escape");
  await goTo(10, 17);
  await until(page.locator(".action-widget .monaco-list-row.focused", { hasText: 'Change "type" to "chest"' }), () => page.keyboard.press("Control+."));
  await screenshot("quick-fix");
  await page.keyboard.press("Enter");
  await saved("levels/crypt.json", '"chest", "at": [5, 10]');
  await problem("implies").waitFor({ state: "detached" });
});

test("the code lens generates the schema", async () => {
  await goTo(1, 1);
  // The last edit makes the editor redraw its lenses, and a click can fall between two drawings.
  const lens = page.locator(".codelens-decoration a", { hasText: "Generate schema" });
  await until(page.locator('.tab.active[data-resource-name="levels.schema.json"]'), () => lens.click({ timeout: 4000 }));
  await saved(schema, '"const": "monster"');
  assert.match(read("tagwise.toml"), /levels\.schema\.json/);
});

test("a new variant makes the schema stale, and updating adds it", async () => {
  const entities = [1, 2, 3].map((n) => ({ type: "lever", at: [n, n], opens: "gate" }));
  write("levels/vault.json", JSON.stringify({ name: "The Vault", depth: 5, entities }));
  await problem('the variant "type": "lever"').waitFor();
  await page.getByRole("treeitem").filter({ hasText: "5 files" }).waitFor();
  await command("tagwise: Update Schema");
  await saved(schema, '"const": "lever"');
  await problem("lacks").waitFor({ state: "detached" });
});

test("a closed file changed from outside is placed right after emoji and CRLF", async () => {
  const line = '{"name": "😀😀", "depth": 3, "entities": [{"type": "trap", "at": [0, 0], "damage": "7"}]}';
  write("levels/mine.json", `\r\n\r\n${line}\r\n`);
  await problem('requires "damage" to be an integer').filter({ hasText: `Ln 3, Col ${line.indexOf('"7"') + 1}` }).waitFor();
});

test("a syntax error is reported once", async () => {
  write("broken.json", '{ "a": 1 "b": 2 }');
  await problem("expected ',' or '}'").waitFor();
  await open("broken.json");
  await problem("Expected comma").waitFor();
  await problem("expected ',' or '}'").waitFor({ state: "detached" });
});

test("the server follows tagwise.toml before it is saved", async () => {
  mkdirSync(join(folder, ".vscode"));
  write(".vscode/settings.json", JSON.stringify({ "files.autoSave": "off", "window.title": "No saving" }));
  await page.waitForFunction("document.title.includes('No saving')");
  await open("tagwise.toml");
  await goTo(1, 1);
  await page.keyboard.insertText("exclud = 1\n");
  await problem("unknown field").waitFor();
  assert.doesNotMatch(read("tagwise.toml"), /exclud = 1/);
});

test("a missing binary gives advice", async () => {
  write(".vscode/settings.json", JSON.stringify({ "tagwise.server.path": join(scratch, "absent") }));
  await page.locator(".notification-list-item", { hasText: "There is no program at" }).waitFor();
});
