import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";
import { eventually } from "../support/eventually.js";
import { run } from "../support/programs.js";
import { systemProgram } from "../support/tools.js";
import { BROWSERS, codeServerCommand, SCRATCH } from "./install.js";
import { PATIENCE_MS, Workbench } from "./workbench.js";

/** Settings that stop VS Code from using the network, and from opening or moving anything by itself. */
const QUIET = {
  "chat.disableAIFeatures": true,
  "typescript.disableAutomaticTypeAcquisition": true,
  "json.schemaDownload.enable": false,
  "npm.fetchOnlinePackageInfo": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "git.enabled": false,
  "remote.autoForwardPorts": false,
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.editor.enablePreview": false,
  "workbench.reduceMotion": "on",
  "security.workspace.trust.startupPrompt": "never",
  "files.autoSave": "off",
  "editor.wordBasedSuggestions": "off",
  "editor.quickSuggestions": { other: "off" },
  "editor.minimap.enabled": false,
};

/** Runs `body` in real VS Code, with an extension installed and the sandbox's workspace open. */
export async function inVsCode(sandbox, { vsix, settings, isTrusted = true, screen }, body) {
  const data = path.join(sandbox.home, "data");
  const settingsFile = path.join(data, "User", "settings.json");
  sandbox.write(settingsFile, JSON.stringify({ ...QUIET, ...settings }));
  const [node, entry] = codeServerCommand();
  const args = [entry, "--user-data-dir", data, "--extensions-dir", path.join(sandbox.home, "extensions")];
  const env = { ...sandbox.env, PATH: `${path.dirname(node)}:/usr/bin:/bin`, EXTENSIONS_GALLERY: "{}" };
  const installed = await run([node, ...args, ...[vsix].flat().flatMap((file) => ["--install-extension", file])], {
    env,
  });
  assert.equal(installed.status, 0, installed.stdout + installed.stderr);

  const flags = ["telemetry", "update-check", "proxy", ...(isTrusted ? ["workspace-trust"] : [])];
  args.push("--bind-addr", "127.0.0.1:0", "--auth", "none", ...flags.map((flag) => `--disable-${flag}`));
  // In a process group of its own, so that its extension host and language servers end with it.
  const server = spawn(node, args, { env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(server, "exit");
  const stop = () => server.exitCode === null && process.kill(-server.pid, "SIGKILL");
  const interrupt = () => process.exit(130);
  process.once("exit", stop).once("SIGINT", interrupt).once("SIGTERM", interrupt);
  let output = "";
  for (const stream of [server.stdout, server.stderr]) stream.on("data", (chunk) => (output += chunk));

  let browser;
  try {
    browser = await chromium.launch({
      executablePath: systemProgram(BROWSERS, "chromium"),
      args: ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    const origin = await eventually(
      () => /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(output)?.[1] ?? assert.fail(`No server:\n${output}`),
      PATIENCE_MS,
    );
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 }, ...screen });
    await page.goto(`${origin}/?folder=${encodeURIComponent(sandbox.workspace)}`, { timeout: PATIENCE_MS });
    await page.locator(".explorer-item").first().waitFor({ timeout: PATIENCE_MS });
    const saveScreenshotAndLogs = async (name) => {
      const folder = path.join(SCRATCH, "failures", name.replace(/\W+/g, "-"));
      fs.cpSync(path.join(data, "logs"), folder, { recursive: true });
      await page.screenshot({ path: path.join(folder, "screen.png"), timeout: PATIENCE_MS });
    };
    const log = () => {
      const files = fs.readdirSync(path.join(data, "logs"), { recursive: true });
      return sandbox.read(
        path.join(
          data,
          "logs",
          files.find((file) => path.basename(file) === "urlsense.log"),
        ),
      );
    };
    await body(new Workbench(page), { settingsFile, log, saveScreenshotAndLogs });
  } finally {
    await browser?.close();
    process.off("exit", stop).off("SIGINT", interrupt).off("SIGTERM", interrupt);
    stop();
    await exited;
  }
}
