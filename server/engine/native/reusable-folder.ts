/**
 * Leaves the copies of remote modules and packages on disk, so that the workspace's next engine can parse them while
 * the server is still resolving. A server takes a folder by renaming it, so only one server can have it. The contents
 * are not trusted: each file is compared with its expected text before a program uses it.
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

/**
 * Takes the folder that an earlier engine left for the workspace that `key` identifies, by renaming it to `folder`.
 * Returns false if there was none.
 */
export function takeReusableFolder(folder: string, key: string): boolean {
  return tryRename(reusablePathFor(folder, key), folder);
}

/**
 * Leaves `folder` for the next engine of the workspace that `key` identifies, and deletes the oldest such folders over
 * the limit. Does nothing if another server has already left a folder for this workspace.
 */
export function leaveReusableFolder(folder: string, key: string): void {
  const parent = path.dirname(folder);
  if (!tryRename(folder, reusablePathFor(folder, key))) return;
  const timeOf = (name: string) => statOf(path.join(parent, name))?.ctimeMs ?? 0;
  const newestFirst = readFolder(parent)
    .map(({ name }) => name)
    .filter(isReusableFolder)
    .sort((a, b) => timeOf(b) - timeOf(a));
  for (const name of newestFirst.slice(LIMITS.cachedMirrors))
    fs.rmSync(path.join(parent, name), { recursive: true, force: true });
}

function reusablePathFor(folder: string, key: string): string {
  return path.join(path.dirname(folder), PREFIX + sha256(key).slice(0, 16));
}

function tryRename(from: string, to: string): boolean {
  try {
    fs.renameSync(from, to);
    return true;
  } catch (error) {
    if (!errorCode(error)) throw error;
    return false;
  }
}
