import fs from "node:fs";
import { errorCode } from "../base/problem.ts";
import { canonicalPath } from "./paths.ts";

const UNREACHABLE = new Set(["ENOENT", "ENOTDIR", "EISDIR", "ELOOP", "ENAMETOOLONG", "EACCES", "EPERM", "EINVAL"]);

/** Runs a read, and gives undefined if its path leads to nothing readable. Other errors are thrown. */
export function unlessAbsent<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    const code = errorCode(error) ?? "";
    if (UNREACHABLE.has(code) || code === "ERR_INVALID_ARG_VALUE") return undefined;
    throw error;
  }
}

export function readBytes(file: string): Buffer | undefined {
  return unlessAbsent(() => fs.readFileSync(file));
}

export function readFolder(folder: string): fs.Dirent[] {
  return unlessAbsent(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
}

export function statOf(file: string): fs.Stats | undefined {
  return unlessAbsent(() => fs.statSync(file, { throwIfNoEntry: false }));
}

/** The one path of a file that links give several. A path that leads nowhere stays as it is. */
export function realPath(file: string): string {
  return canonicalPath(unlessAbsent(() => fs.realpathSync(file)) ?? file);
}

/** A text that differs whenever the file has been written or replaced. */
export function stampOf(stats: fs.Stats | undefined): string {
  return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : "";
}
