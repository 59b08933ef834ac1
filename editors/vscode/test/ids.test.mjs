// Ids by the keyboard. Each test reads the editor or the disk afterwards.
import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { command, goTo, open, page, problem, read, saved, scratch, useDungeon, write } from "./dungeon.mjs";
import { pick, until } from "./workbench.mjs";

const base = join(scratch, "base");
mkdirSync(base);
const relics = ["amulet", "chalice"].map((id) => ({ id, name: `Old ${id}`, weight: 1, price: 9 }));
writeFileSync(join(base, "items.json"), JSON.stringify(relics));
useDungeon({ "files.autoSave": "off", "git.enabled": false, "tagwise.learnFrom": [base] }, { isCommitted: true });

const press = (key) => page.keyboard.press(key);
const type = (text) => page.keyboard.type(text, { delay: 20 });
const tab = (name) => page.locator(`.tab.active[data-resource-name="${name}"]`);
const line = (number) => page.locator(".statusbar-item", { hasText: `Ln ${number},` });

test("a use shows what it names, and leads there and back", async () => {
  await page.locator(".statusbar-item", { hasText: "1 union" }).waitFor();
  await open("crypt.json");
  await goTo(6, 50);
  await until(page.locator(".monaco-hover", { hasText: "Map of the Halls" }), () => command("Show or Focus Hover"));
  await press("Escape");
  await until(tab("items.json"), () => press("F12"));
  await line(5).waitFor();
  await until(page.locator(".peekview-title", { hasText: "(6)" }), () => press("Shift+F12"));
  await press("Escape");
  await open("crypt.json");
  await goTo(5, 46);
  await until(tab("mine.json"), () => press("F12"));
  await pick(page, "#lant", "lantern");
  await tab("items.json").waitFor();
  await line(4).waitFor();
});

test("the view lists the references", async () => {
  await command("tagwise: Show Tagged Unions");
  // Rows that are out of sight are not drawn, so the list of files makes room.
  await page.locator(".pane-header", { hasText: "dungeon" }).click({ position: { x: 12, y: 10 } });
  const row = (text) => page.getByRole("treeitem").filter({ hasText: text });
  await row("References").locator(".monaco-tl-twistie").click();
  await row('"loot" names an "id" of').click();
  await tab("cellar.json").waitFor();
  await line(6).waitFor();
});

test("an unused id, and one from a folder that is learned from, are completed", async () => {
  await open("mine.json");
  for (const [typed, id] of [["lan", "lantern"], ["chal", "chalice"]]) {
    await goTo(6, 51);
    await press("Control+d");
    await type(typed);
    await until(page.locator(".suggest-widget.visible .monaco-list-row.focused", { hasText: id }), () => press("Control+Space"));
    await press("Enter");
    await press("Control+s");
    await saved("levels/mine.json", `"loot": ["${id}", `);
  }
});

test("a rename changes the definition and its uses, and says what it left", async () => {
  write("notes.json", '{ "password": "rope" }');
  const items = read("items.json");
  await open("notes.json");
  await open("tower.json");
  await goTo(13, 50);
  await until(page.locator(".rename-box input:focus"), () => press("F2"));
  await type("cord\n");
  await saved("items.json", (text) => text === items.replace('"rope"', '"cord"'));
  await saved("levels/crypt.json", '["torch", "cord"]');
  await page.locator(".notification-list-item", { hasText: "left 1 equal string at other places: notes.json:1" }).waitFor();
  assert.match(read("notes.json"), /"rope"/);
});

test("removing a definition warns its users", async () => {
  await command("Problems: Focus on Problems View");
  await open("items.json");
  await goTo(2, 1);
  await press("Control+Shift+k");
  await problem('"bread" is no longer an "id"').waitFor();
});
