import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { errorCode } from "../base/problem.ts";

const TEMPORARY = /\.urlsense-(\d+)-[0-9a-f]+\.tmp$/;
/** How many times `renameOver` tries. Its pause doubles after each attempt, so the pauses add up to two seconds. */
const RENAME_ATTEMPTS = 11;

export function temporaryName(file: string): string {
  return `${file}.urlsense-${process.pid}-${randomBytes(4).toString("hex")}.tmp`;
}

/** Whether a name belongs to a temporary file of a process that is no longer running. */
export function isAbandoned(name: string): boolean {
  const pid = TEMPORARY.exec(name)?.[1];
  return pid !== undefined && !isRunning(Number(pid));
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}

/** Writes a file so that readers see either the old content or the new, never a part. Missing folders are created. */
export function writeAtomically(file: string, content: string | Uint8Array, mode = 0o644): void {
  const temporary = temporaryName(file);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    fs.writeFileSync(temporary, content, { mode });
    renameOver(temporary, file);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

/**
 * Renames with retries, since Windows refuses to replace a file that is read-only, or that another program, such as a
 * virus scanner, has open.
 */
export function renameOver(from: string, to: string, platform = process.platform, rename = fs.renameSync): void {
  for (let attempt = 1; ; attempt++) {
    try {
      return rename(from, to);
    } catch (error) {
      const isTransient = platform === "win32" && ["EPERM", "EACCES", "EBUSY"].includes(errorCode(error) ?? "");
      if (!isTransient) throw error;
      if (attempt === RENAME_ATTEMPTS) {
        const message = `another program has ${path.basename(to)} open, or it is protected. Close that program`;
        throw Object.assign(new Error(message, { cause: error }), { code: "EBUSY" });
      }
      if (fs.statSync(to, { throwIfNoEntry: false })?.isFile()) fs.chmodSync(to, 0o644);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2 ** attempt);
    }
  }
}
