import os from "node:os";
import path from "node:path";
import { canonicalPath, type PathRules } from "./paths.ts";

export interface Host {
  platform: NodeJS.Platform;
  env: NodeJS.ProcessEnv;
  home: string;
}

const thisHost = (): Host => ({ platform: process.platform, env: process.env, home: os.homedir() });

/** Returns Deno's cache folder, which is the only place where downloaded modules are stored. */
export function denoFolder(host: Host = thisHost()): string {
  return folderFor("deno", host.env.DENO_DIR, host);
}

/** Returns urlsense's own cache folder. It contains only derived data, and may be deleted at any time. */
export function stateFolder(host: Host = thisHost()): string {
  return folderFor("urlsense", host.env.URLSENSE_DIR, host);
}

function folderFor(name: string, override: string | undefined, host: Host): string {
  const rules = host.platform === "win32" ? path.win32 : path.posix;
  return canonicalPath(override || rules.join(systemCache(host, rules), name), rules);
}

function systemCache({ platform, env, home }: Host, rules: PathRules): string {
  if (env.XDG_CACHE_HOME) return env.XDG_CACHE_HOME;
  if (platform === "win32") return env.LOCALAPPDATA || rules.join(home, "AppData", "Local");
  return rules.join(home, platform === "darwin" ? "Library/Caches" : ".cache");
}

type StatePart = "remote" | "origins" | "index" | "generated" | "compiled" | "types" | "native" | "kept" | "releases";

/**
 * Returns the only subfolder of urlsense's cache folder (`state`) that is ever written to. `urlsense clean` deletes
 * nothing outside this subfolder, so it is safe even if `URLSENSE_DIR` points at a folder with other files.
 */
export function stateRoot(state: string): string {
  return path.join(state, "derived-1");
}

export function statePart(state: string, part: StatePart): string {
  return path.join(stateRoot(state), part);
}
