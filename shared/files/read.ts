import fs from "node:fs";
import { errorCode } from "../base/problem.ts";
import { ancestors, canonicalPath } from "./paths.ts";

const ABSENT = new Set(["ENOENT", "ENOTDIR", "EISDIR", "ELOOP", "ENAMETOOLONG", "EINVAL", "ERR_INVALID_ARG_VALUE"]);
const DENIED = new Set(["EACCES", "EPERM"]);

/** Is called with a path that the user has no permission to read. */
export type OnDenied = (path: string) => void;

/**
 * Runs a read, and returns undefined if the path does not exist or permission is denied. Other errors are thrown. Pass
 * `onDenied` for the user's files, so that a file without read permission is not taken for a missing one.
 */
export function tryRead<Result>(read: () => Result, onDenied?: () => void): Result | undefined {
  try {
    return read();
  } catch (error) {
    const code = errorCode(error) ?? "";
    if (DENIED.has(code)) onDenied?.();
    else if (!ABSENT.has(code)) throw error;
    return undefined;
  }
}

export function readBytes(file: string, onDenied?: OnDenied): Buffer | undefined {
  return tryRead(
    () => fs.readFileSync(file),
    () => onDenied?.(file),
  );
}

export function readFolder(folder: string, onDenied?: OnDenied): fs.Dirent[] {
  return (
    tryRead(
      () => fs.readdirSync(fromInside(folder), { withFileTypes: true }),
      () => onDenied?.(folder),
    ) ?? []
  );
}

/**
 * Returns a message if permission to read a path is denied. If the cause is a folder above the path that cannot be
 * entered, the message names that folder instead.
 */
export function permissionProblem(file: string): string | undefined {
  let isDenied = false;
  const target = statOf(file)?.isDirectory() ? fromInside(file) : file;
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const open = () => fs.closeSync(fs.openSync(target, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK));
  tryRead(open, () => (isDenied = true));
  if (!isDenied) return undefined;
  const obstacle = [...ancestors(file)].find((each) => statOf(each)) ?? file;
  return `Permission to read ${obstacle} is denied. Change its owner or its permissions.`;
}

export function statOf(file: string): fs.Stats | undefined {
  return tryRead(() => fs.statSync(file, { throwIfNoEntry: false }));
}

/** Resolves symbolic links. A path that does not exist is only normalized. */
export function realPath(file: string): string {
  return canonicalPath(tryRead(() => fs.realpathSync(file)) ?? file);
}

/** Returns a string that changes whenever the file is written or replaced. It is empty for a missing file. */
export function stampOf(stats: fs.Stats | undefined): string {
  return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : "";
}

/**
 * Returns a path to a folder that works only with permission to enter the folder. Without that permission, a folder may
 * still be listed, but all of its files would seem to be missing.
 */
function fromInside(folder: string): string {
  return `${folder}/.`;
}
