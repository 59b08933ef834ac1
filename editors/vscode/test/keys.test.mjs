// Editing by the keyboard, with nothing saved by itself. Each test reads the disk afterwards.
import assert from "node:assert/strict";
import { test } from "node:test";
import { command, goTo, open, page, problem, read, saved, schema, screenshot, useDungeon, write } from "./dungeon.mjs";
import { until } from "./workbench.mjs";

useDungeon({
  "files.autoSave": "off",
  // Its badge would pass for that of unsaved files.
  "git.enabled": false,
  "editor.codeActionsOnSave": { "source.fixAll.tagwise": "explicit" },
  // JSON's own default outranks a general setting, and a list that opens while typing stays open.
  "[json]": { "editor.quickSuggestions": { strings: "off", other: "off" } },
  "editor.suggestOnTriggerCharacters": false,
}, { isCommitted: true });

const crypt = "levels/crypt.json";
const suggestion = (text) => page.locator(".suggest-widget.visible .monaco-list-row", { hasText: text });
const notice = (text) => page.locator(".notification-list-item", { hasText: text });
const press = (key) => page.keyboard.press(key);
const type = (text) => page.keyboard.type(text, { delay: 20 });

/** Takes the entry of ours that shows `label`, and also `detail` once it has the focus. */
async function complete(label, detail) {
  await until(suggestion(label), () => press("Control+Space"));
  const wanted = suggestion(label).filter({ hasText: detail }).and(page.locator(".focused"));
  for (let step = 0; (await wanted.count()) === 0; step++) {
    assert.ok(step < 40, `${label} is not offered`);
    await press("ArrowDown");
  }
  await screenshot(`completion-${label.replace(/\W+/g, "")}`);
  await press("Enter");
}

test("new slips are fixed on save, and committed ones when asked", async () => {
  await page.locator(".statusbar-item", { hasText: "1 union" }).waitFor();
  await command("Problems: Focus on Problems View");
  await open("crypt.json");
  await goTo(5, 56);
  await type("k");
  await problem('"lockked" looks like').waitFor();
  await press("Control+s");
  await notice('Fixed 1 slip in levels/crypt.json: rename to "locked"').waitFor();
  await page.locator(".tab.active:not(.dirty)").waitFor();
  assert.doesNotMatch(read(crypt), /lockked|"chest", "at": \[5, 10\]/);
  await command("Fix All");
  await notice('change "type" to "chest"').waitFor();
  await press("Control+s");
  await saved(crypt, '"chest", "at": [5, 10]');
  await command("Notifications: Clear All Notifications");
});

test("a tag, a key and a value are completed inside the quotes that the editor closes", async () => {
  await goTo(4, 16);
  await type("\n{},");
  await goTo(5, 6);
  await type('"type": "');
  await complete('"monster"', "objects");
  await type(', "at": [1, 1], "health": 2, "');
  await complete("species", "string");
  await complete('"slime"', "times");
  await press("Escape");
  await press("Control+s");
  await saved(crypt, '\n    {"type": "monster", "at": [1, 1], "health": 2, "species": "slime"},\n');
});

test("a variant is laid out as its neighbours are, and Tab goes through its values", async () => {
  const trap = (at, damage) => `    {\n      "type": "trap",\n      "at": [${at}],\n      "damage": ${damage}\n    }`;
  const level = (...traps) => `{\n  "name": "", "depth": 1, "entities": [\n${traps.join(",\n")}\n  ]\n}\n`;
  write("levels/tall.json", level(trap("1, 1", 1)));
  await open("tall.json");
  await page.locator(".codelens-decoration", { hasText: "5 files" }).waitFor();
  await goTo(7, 6);
  await press("Enter");
  await complete('"type": "trap"', "whole variant");
  await type("2, 3");
  await press("Tab");
  await type("9");
  await press("Control+s");
  await saved("levels/tall.json", level(trap("1, 1", 1), trap("2, 3", 9)));
});

test("a rename reaches closed files and the schema, and is undone as one", async () => {
  await command("tagwise: Generate Schema");
  await notice("Wrote schemas/levels.schema.json from 5 files").waitFor();
  const before = ["levels/cellar.json", schema].map((file) => [file, read(file)]);
  await open("tall.json");
  await goTo(4, 17);
  await until(page.locator(".rename-box input:focus"), () => press("F2"));
  await type("snare\n");
  for (const [file, text] of before) await saved(file, text.replaceAll('"trap"', '"snare"'));

  await page.locator(".activitybar .badge", { hasText: /\d/ }).waitFor({ state: "hidden" });
  await goTo(1, 1);
  await press("Control+z");
  await page.locator('.tab.dirty[data-resource-name="cellar.json"]').waitFor();
  await command("File: Save All");
  for (const [file, text] of before) await saved(file, text);
});

test("an update is previewed, saves the open schema, says what it changed, and is undone", async () => {
  const before = read(schema);
  const entities = [1, 2, 3].map((n) => ({ type: "lever", at: [n, n], opens: "gate" }));
  write("levels/vault.json", JSON.stringify({ name: "The Vault", depth: 5, entities }));
  await open("levels.schema.json");
  await problem('the variant "type": "lever"').waitFor();
  await command("tagwise: Preview Schema Changes");
  await page.locator(".monaco-diff-editor .view-line", { hasText: "lever" }).first().waitFor();
  await screenshot("preview");
  assert.equal(read(schema), before);
  await notice("This is a preview").getByRole("button", { name: "Apply" }).click();
  await saved(schema, '"const": "lever"');
  const account = notice('add the variant "type": "lever"');
  await account.waitFor();
  await page.locator(".tab.dirty").waitFor({ state: "detached" });
  await screenshot("update");
  await account.getByRole("button", { name: "Undo" }).click();
  await saved(schema, (text) => text === before);
});

test("once the editor knows the schema, nothing is offered twice and a failure is still explained", async () => {
  await open("crypt.json");
  await command("tagwise: Link Schema in Workspace Settings");
  await saved(".vscode/settings.json", "levels.schema.json");
  await goTo(4, 16);
  await page.keyboard.insertText('\n{ "type": "trap", "at": [1, 1] },');
  await problem('Missing property "damage"').waitFor();
  await problem('for "type": "trap", levels.schema.json requires "damage"').waitFor();
  await goTo(5, 16);
  await until(suggestion('"door"'), () => press("Control+Space"));
  assert.equal(await suggestion('"door"').count(), 1);
  await press("Escape");
});

test("a restart leaves a server that knows the unsaved text", async () => {
  await command("tagwise: Restart Server");
  // Only a new server has forgotten the last command.
  await until(notice("there is nothing to undo"), () => command("tagwise: Undo Last Command"));
  await open("crypt.json");
  await goTo(5, 35);
  await type(', "damage": "7"');
  await problem('requires "damage" to be an integer').waitFor();
  await press("Control+s");
  await saved(crypt, '"at": [1, 1], "damage": "7" },');
});
