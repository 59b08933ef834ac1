// A real VS Code workbench: code-server on loopback, driven through Chromium.
import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";

const SETTINGS = {
  "files.autoSave": "afterDelay",
  "files.autoSaveDelay": 50,
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "editor.wordBasedSuggestions": "off",
  "json.schemaDownload.enable": false,
  "security.workspace.trust.startupPrompt": "never",
};

export async function openWorkbench(scratch, folder, vsix, { isTrusted = true, settings = {} } = {}) {
  const password = randomUUID();
  const env = { ...process.env, PASSWORD: password, EXTENSIONS_GALLERY: "{}" };
  for (const name of ["HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "TMPDIR"]) {
    env[name] = join(scratch, name);
    mkdirSync(env[name]);
  }
  const user = join(env.XDG_DATA_HOME, "code-server", "User");
  mkdirSync(user, { recursive: true });
  writeFileSync(join(user, "settings.json"), JSON.stringify({ ...SETTINGS, ...settings }));
  execFileSync("code-server", ["--install-extension", vsix], { env, stdio: "pipe" });

  const flags = ["--disable-telemetry", "--disable-update-check", "--disable-proxy"];
  if (isTrusted) flags.push("--disable-workspace-trust");
  const server = spawn("code-server", ["--bind-addr", "127.0.0.1:0", ...flags], { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
  let browser;
  const close = async () => {
    await browser?.close();
    process.kill(-server.pid, "SIGKILL");
  };
  try {
    const address = await new Promise((resolve, reject) => {
      server.stdout.on("data", (data) => /http:\/\/127\.0\.0\.1:\d+/.exec(data)?.forEach(resolve));
      server.on("exit", () => reject(new Error("code-server ended")));
    });
    const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
    const args = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
    browser = await chromium.launch({ executablePath, args });
    const page = await browser.newPage({ viewport: { width: 1100, height: 620 } });
    page.setDefaultTimeout(60_000);
    await page.request.post(`${address}/login`, { form: { password } });
    await page.goto(`${address}/?folder=${folder}`);
    await page.locator(".explorer-folders-view").waitFor();
    return { page, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Does `action` until `locator` shows: the workbench drops keys while it is busy. */
export async function until(locator, action) {
  for (let attempt = 1; ; attempt++) {
    try {
      await action();
      return await locator.first().waitFor({ timeout: 4000 });
    } catch (error) {
      if (attempt === 10) throw error;
      await locator.page().keyboard.press("Escape");
    }
  }
}

/** Types into the quick input, and takes the entry that shows `entry`. */
export async function pick(page, text, entry) {
  const row = page.locator(".quick-input-list .monaco-list-row.focused", { hasText: entry });
  await until(row, async () => {
    await page.keyboard.press("F1");
    await page.locator(".quick-input-box input").fill(text, { timeout: 4000 });
  });
  await page.keyboard.press("Enter");
  await page.locator(".quick-input-widget").waitFor({ state: "hidden" });
}
