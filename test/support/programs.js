import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export const REPOSITORY = fileURLToPath(new URL("../../", import.meta.url));

/** The package under test: the checkout, or one that is installed elsewhere. */
export const INSTALLATION = process.env.TEST_INSTALLATION ?? REPOSITORY;

/** The command line that starts the built urlsense. */
export function urlsenseCommand(...args) {
  return [process.execPath, path.join(INSTALLATION, "dist", "cli.cjs"), ...args];
}

/** The command line that starts the real Deno, without the Node wrapper of its npm package. */
export function denoCommand(...args) {
  const platforms = path.join(REPOSITORY, "node_modules", "@deno");
  const binary = fs
    .readdirSync(platforms)
    .map((platform) => path.join(platforms, platform, process.platform === "win32" ? "deno.exe" : "deno"))
    .find((candidate) => fs.existsSync(candidate));
  if (!binary) throw new Error("The deno package has no binary for this platform.");
  // Make the binary executable, in case the package's install script was not allowed to run.
  if (!(fs.statSync(binary).mode & 0o100)) fs.chmodSync(binary, 0o755);
  return [binary, ...args];
}

/** Runs a command until it exits. It must be asynchronous, because the hosts that it contacts run in this process. */
export async function run([program, ...args], options) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], timeout: 120_000, ...options });
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { status, stdout, stderr };
}
