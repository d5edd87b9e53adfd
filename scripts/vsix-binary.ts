import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { extract } from "tar";
import lockfile from "../package-lock.json" with { type: "json" };
import { npm } from "./vsix-npm.ts";

/** VS Code's names for platforms, with Node's. The binary is static, so Alpine runs Linux's. */
const PLATFORMS: Record<string, string> = {
  "win32-x64": "win32-x64",
  "win32-arm64": "win32-arm64",
  "linux-x64": "linux-x64",
  "linux-arm64": "linux-arm64",
  "linux-armhf": "linux-arm",
  "alpine-x64": "linux-x64",
  "alpine-arm64": "linux-arm64",
  "darwin-x64": "darwin-x64",
  "darwin-arm64": "darwin-arm64",
};

export const TARGETS = Object.keys(PLATFORMS);

/** Adds TypeScript 7 for a platform, as the lockfile pins it. npm's cache has this machine's already. */
export function addNativeBinary(extension: string, target: string): void {
  const name = `@typescript/typescript-${PLATFORMS[target]}`;
  const locked = lockfile.packages as Record<string, { version?: string; integrity?: string }>;
  const { version, integrity } = locked[`node_modules/${name}`]!;
  const folder = path.join(extension, "node_modules", name);
  fs.mkdirSync(folder, { recursive: true });
  npm(["pack", `${name}@${version}`, "--prefer-offline"], folder);
  const archive = path.join(folder, fs.readdirSync(folder)[0]!);
  if (`sha512-${createHash("sha512").update(fs.readFileSync(archive)).digest("base64")}` !== integrity)
    throw new Error(`${name}@${version} does not match package-lock.json.`);
  extract({ file: archive, cwd: folder, strip: 1, sync: true, preserveOwner: false });
  fs.rmSync(archive);
  if (!target.startsWith("win32")) fs.chmodSync(path.join(folder, "lib", "tsc"), 0o755);
}
