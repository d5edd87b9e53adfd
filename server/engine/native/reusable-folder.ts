/**
 * An engine's shared modules stay on disk for the next start in the same workspace, which has the engine parse them
 * while we are still resolving. A folder is taken over by renaming it, so only one server can have it. Nothing in it
 * is believed: each file is compared with the text that it should have before a program uses it.
 */
import fs from "node:fs";
import path from "node:path";
import { LIMITS } from "../../../shared/base/limits.ts";
import { errorCode } from "../../../shared/base/problem.ts";
import { sha256 } from "../../../shared/base/url.ts";
import { readFolder, statOf } from "../../../shared/files/read.ts";

const PREFIX = "kept-";

export function isReusableFolder(name: string): boolean {
  return name.startsWith(PREFIX);
}

/** Says whether there was one, which is now `folder`. */
export function takeReusableFolder(folder: string, key: string): boolean {
  return renamed(keptNameFor(folder, key), folder);
}

/** If another server has just left one for the same key, that stands. */
export function leaveReusableFolder(folder: string, key: string): void {
  const parent = path.dirname(folder);
  if (!renamed(folder, keptNameFor(folder, key))) return;
  const timeOf = (name: string) => statOf(path.join(parent, name))?.ctimeMs ?? 0;
  const kept = readFolder(parent)
    .map(({ name }) => name)
    .filter(isReusableFolder)
    .sort((a, b) => timeOf(b) - timeOf(a));
  for (const name of kept.slice(LIMITS.cachedMirrors))
    fs.rmSync(path.join(parent, name), { recursive: true, force: true });
}

function keptNameFor(folder: string, key: string): string {
  return path.join(path.dirname(folder), PREFIX + sha256(key).slice(0, 16));
}

function renamed(from: string, to: string): boolean {
  try {
    fs.renameSync(from, to);
    return true;
  } catch (error) {
    if (!errorCode(error)) throw error;
    return false;
  }
}
