// What is met in a day's work, by the keyboard. Each test reads the editor or the disk afterwards.
import assert from "node:assert/strict";
import { chmodSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { command, folder, goTo, open, page, read, saved, schema, scratch, useDungeon, write } from "./dungeon.mjs";
import { until } from "./workbench.mjs";

useDungeon({
  "files.autoSave": "off",
  "[json]": { "editor.quickSuggestions": { strings: "off", other: "off" } },
  "[json5]": { "editor.quickSuggestions": { strings: "off", other: "off" } },
  "editor.suggestOnTriggerCharacters": false,
}, { isCommitted: true });

const crypt = "levels/crypt.json";
const notice = (text) => page.locator(".notification-list-item", { hasText: text });
const press = (key) => page.keyboard.press(key);
const type = (text) => page.keyboard.type(text, { delay: 20 });
const vault = (kind) => JSON.stringify({ name: kind, depth: 5, entities: [1, 2, 3].map((n) => ({ type: kind, at: [n, n], opens: "gate" })) });

async function complete(label) {
  const row = page.locator(".suggest-widget.visible .monaco-list-row", { hasText: label });
  await until(row, () => press("Control+Space"));
  for (let step = 0; (await row.and(page.locator(".focused")).count()) === 0; step++) {
    assert.ok(step < 40, `${label} is not offered`);
    await press("ArrowDown");
  }
  await press("Enter");
}

test("a variant in typed braces gets its comma, and a picked value leaves the tab stops", async () => {
  await page.locator(".statusbar-item", { hasText: "1 union" }).waitFor();
  await open("crypt.json");
  await goTo(4, 16);
  await type("\n{");
  await complete('"type": "monster"');
  await type("1, 2");
  await press("Tab");
  await complete('"slime"');
  await press("Tab");
  await type("7");
  await press("Control+s");
  await saved(crypt, '\n    {"type": "monster", "at": [1, 2], "species": "slime", "health": 7},\n');
});

test("JSON5 has colours, and its brackets and quotes close", async () => {
  write("notes.json5", "");
  await open("notes.json5");
  // The editor loads a language's pairs some time after it opens the first file.
  await until(page.locator(".view-line", { hasText: "['b']}" }), async () => {
    await press("Control+a");
    await press("Delete");
    await type("{a: ['b");
  });
  await press("Control+s");
  await saved("notes.json5", "{a: ['b']}");
  await page.waitForFunction("new Set([...document.querySelectorAll('.view-line span span')].map((it) => it.className.split(' ')[0])).size > 2");
});

test("a message's Undo takes back its own command, and open files do not outlast it", async () => {
  await open("crypt.json");
  await command("tagwise: Generate Schema");
  await notice("It leaves out 1 suspect object in levels/crypt.json").waitFor();
  await open("tagwise.toml");
  await open("crypt.json");
  await command("tagwise: Link Schema in Workspace Settings");
  await saved(".vscode/settings.json", "levels.schema.json");
  await command("Notifications: Show Notifications");
  await notice("Wrote schemas").getByRole("button", { name: "Undo" }).click();
  await saved("tagwise.toml", (text) => text === "");
  assert.match(read(".vscode/settings.json"), /levels/);
  await page.locator('.tab[data-resource-name="tagwise.toml"]').waitFor({ state: "detached" });
  await command("Notifications: Clear All Notifications");
  await open("crypt.json");
  await command("tagwise: Generate Schema");
  await saved(schema, '"const": "monster"');
  await saved("tagwise.toml", "levels.schema.json");
  // The schema is shown after it is saved and before this message, and would take the focus from the next test.
  await notice("Wrote schemas").waitFor();
});

test("a preview is applied from its title bar, and only as it was shown", async () => {
  const [apply, before] = [page.getByRole("button", { name: "Apply Previewed Changes" }), read(schema)];
  write("levels/vault.json", vault("lever"));
  await open("crypt.json");
  await page.locator(".codelens-decoration", { hasText: "5 files" }).waitFor();
  await command("tagwise: Preview Schema Changes");
  await apply.waitFor();
  write("levels/well.json", vault("crank"));
  await page.locator(".statusbar-item [aria-label*='8 files']").first().waitFor();
  await apply.click();
  await notice("have changed since the preview").waitFor();
  assert.equal(read(schema), before);
  await until(page.locator(".monaco-diff-editor .view-line", { hasText: "crank" }), () => command("tagwise: Preview Schema Changes"));
  await apply.click();
  await saved(schema, '"const": "crank"');
  await notice("Updated schemas/levels.schema.json").waitFor();
});

test("Undo Last Command takes back a rename", async () => {
  const before = read("levels/cellar.json");
  await open("crypt.json");
  await goTo(5, 17);
  await until(page.locator(".rename-box input:focus"), () => press("F2"));
  await type("beast\n");
  await saved("levels/cellar.json", '"beast"');
  await saved(schema, '"beast"');
  await command("tagwise: Undo Last Command");
  await saved("levels/cellar.json", (text) => text === before);
  await saved(schema, (text) => text.includes('"crank"') && !text.includes('"beast"'));
});

test("a wrong program is named once, and correcting the setting starts the right one", async () => {
  const silent = join(scratch, "silent");
  writeFileSync(silent, "#!/bin/sh\nexec tail -f /dev/null\n");
  chmodSync(silent, 0o755);
  mkdirSync(join(folder, ".vscode"), { recursive: true });
  await command("Notifications: Clear All Notifications");
  write(".vscode/settings.json", JSON.stringify({ "tagwise.server.path": silent }));
  await notice(`"${silent}" does not answer as tagwise does`).waitFor();
  assert.equal(await page.locator(".notification-list-item").count(), 1);
  write(".vscode/settings.json", "{}");
  await page.locator(".statusbar-item", { hasText: "1 union" }).waitFor();
});
