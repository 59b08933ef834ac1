// YAML by the keyboard. Each test reads the editor or the disk afterwards.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { command, folder, goTo, open, page, problem, read, saved, useDungeon } from "./dungeon.mjs";
import { until } from "./workbench.mjs";

cpSync(join(import.meta.dirname, "..", "..", "..", "examples", "quests"), join(folder, "quests"), { recursive: true });
useDungeon({ "files.autoSave": "off" });

const press = (key) => page.keyboard.press(key);
const type = (text) => page.keyboard.type(text, { delay: 20 });
const suggestion = (text) => page.locator(".suggest-widget.visible .monaco-list-row.focused", { hasText: text });

async function savedWith(text) {
  await press("Control+s");
  await saved("quests/keep.yaml", (all) => all.trimEnd().endsWith(text));
}

test("a slip is warned about, and its quick fix keeps the comment", async () => {
  await command("Problems: Focus on Problems View");
  await problem('"wavse"').waitFor();
  await open("keep.yaml");
  await goTo(read("quests/keep.yaml").split("\n").findIndex((line) => line.includes("wavse")) + 1, 6);
  await until(page.locator(".action-widget .monaco-list-row.focused", { hasText: 'Rename to "waves"' }), () => press("Control+."));
  await press("Enter");
  await problem('"wavse"').waitFor({ state: "hidden" });
  await press("Control+s");
  await saved("quests/keep.yaml", "    waves: 1 # the gatekeeper\n");
});

test("a variant is inserted at the indentation of its dash, and Tab goes through its values", async () => {
  await press("Control+End");
  await type("  - fig");
  await until(suggestion('"type": "fight"'), () => press("Control+Space"));
  await press("Enter");
  await type("ogre");
  await press("Tab");
  await type("2");
  await press("Escape");
  await savedWith("  - type: fight\n    foe: ogre\n    waves: 2");
});

test("a half-typed value and a half-typed key are completed", async () => {
  await press("Control+End");
  await press("Enter");
  await press("Backspace");
  await type("- type: fet");
  await until(suggestion("fetch"), () => press("Control+Space"));
  await press("Enter");
  await press("Enter");
  await press("Tab");
  await type("cou");
  await until(suggestion("count"), () => press("Control+Space"));
  await press("Enter");
  await savedWith("    waves: 2\n  - type: fetch\n    count: 0");
});

test("a tag has a hover, and a rename quotes what would not stay a string", async () => {
  await press("Escape");
  await goTo(5, 13);
  await until(page.locator(".monaco-hover", { hasText: "waves" }), () => command("Show or Focus Hover"));
  await press("Escape");
  await until(page.locator(".rename-box input:focus"), () => press("F2"));
  await type("no\n");
  await saved("quests/hills.yaml", '  - type: "no"\n    foe: bat\n');
});
