import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { extract } from "tar";
import lockfile from "../package-lock.json" with { type: "json" };
import { npm } from "./vsix-npm.ts";

/**
 * Maps each of VS Code's platform names to Node's name and to the suffix of the linter's native addons. Alpine uses the
 * Linux executables, which are statically linked.
 */
const PLATFORMS: Record<string, [node: string, addon: string]> = {
  "win32-x64": ["win32-x64", "win32-x64-msvc"],
  "win32-arm64": ["win32-arm64", "win32-arm64-msvc"],
  "linux-x64": ["linux-x64", "linux-x64-gnu"],
  "linux-arm64": ["linux-arm64", "linux-arm64-gnu"],
  "linux-armhf": ["linux-arm", "linux-arm-gnueabihf"],
  "alpine-x64": ["linux-x64", "linux-x64-musl"],
  "alpine-arm64": ["linux-arm64", "linux-arm64-musl"],
  "darwin-x64": ["darwin-x64", "darwin-x64"],
  "darwin-arm64": ["darwin-arm64", "darwin-arm64"],
};
const locked = lockfile.packages as Record<string, { version?: string; integrity?: string }>;

export const TARGETS = Object.keys(PLATFORMS);

/** Adds one platform's binaries of TypeScript 7 and of the linters to the extension's folder. */
export function addBinaries(extension: string, target: string): void {
  const [platform, addon] = PLATFORMS[target]!;
  const program = (file: string) => (target.startsWith("win32") ? undefined : file);
  addPackage(extension, `@typescript/typescript-${platform}`, program("lib/tsc"));
  addPackage(extension, `@oxlint/binding-${addon}`);
  addPackage(extension, `@oxc-parser/binding-${addon}`);
  const tsgolint = `@oxlint-tsgolint/${platform}`;
  if (`node_modules/${tsgolint}` in locked) addPackage(extension, tsgolint, program("tsgolint"));
}

/**
 * Unpacks the version of a package that the lockfile pins. The packages for this machine's platform are already in
 * npm's cache.
 */
function addPackage(extension: string, name: string, executable?: string): void {
  const { version, integrity } = locked[`node_modules/${name}`]!;
  const folder = path.join(extension, "node_modules", name);
  fs.mkdirSync(folder, { recursive: true });
  npm(["pack", `${name}@${version}`, "--prefer-offline"], folder);
  const archive = path.join(folder, fs.readdirSync(folder)[0]!);
  if (`sha512-${createHash("sha512").update(fs.readFileSync(archive)).digest("base64")}` !== integrity)
    throw new Error(`${name}@${version} does not match package-lock.json.`);
  extract({ file: archive, cwd: folder, strip: 1, sync: true, preserveOwner: false });
  fs.rmSync(archive);
  if (executable) fs.chmodSync(path.join(folder, executable), 0o755);
}
