import { LIMITS } from "../base/limits.ts";
import { memo } from "../base/memo.ts";
import { decodeText } from "./decode.ts";
import type { DiskFile } from "./disk.ts";
import { readBytes } from "./read.ts";

/** Wraps a function of a file's text so that it runs once per state of the file. Unreadable files give undefined. */
export function cachedPerFile<Value>(
  derive: (text: string, file: string) => Value,
): (file: DiskFile) => Value | undefined {
  const values = new WeakMap<DiskFile, Value | undefined>();
  return (file) =>
    memo(values, file, () => {
      const text = textOf(file);
      return text === undefined ? undefined : derive(text, file.path);
    });
}

/** Like `cachedPerFile`, but returns undefined for a file that is too large to be a module. */
export function cachedPerSmallFile<Value>(derive: (text: string) => Value): (file: DiskFile) => Value | undefined {
  const read = cachedPerFile(derive);
  return (file) => (file.size > LIMITS.moduleBytes ? undefined : read(file));
}

export function bytesOf(file: DiskFile): Buffer | undefined {
  if (file.openText !== undefined) return Buffer.from(file.openText);
  return file.kind === "file" ? readBytes(file.path, file.onDenied) : undefined;
}

export function textOf(file: DiskFile): string | undefined {
  if (file.openText !== undefined) return file.openText;
  const bytes = bytesOf(file);
  return bytes && decodeText(bytes);
}
