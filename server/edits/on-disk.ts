/** Writes the user's files safely for the commands of the command line. */
import fs from "node:fs";
import { describeError, errorCode } from "../../shared/base/problem.ts";
import { renameOver, temporaryName, writeAtomically } from "../../shared/files/atomic.ts";
import { decodeText } from "../../shared/files/decode.ts";
import { readBytes, realPath } from "../../shared/files/read.ts";

/** Thrown when a file was not changed. The message gives the reason. */
export class NotWrittenError extends Error {
  constructor(
    readonly file: string,
    reason: string,
  ) {
    super(reason);
  }
}

export interface Rewrite {
  file: string;
  before: Buffer;
  after: Buffer;
}

const CHANGED = "it has changed since it was read. Run the command again";
const MARKS: [mark: number[], encode: (text: string) => Buffer][] = [
  [[0xef, 0xbb, 0xbf], (text) => Buffer.from(text)],
  [[0xff, 0xfe], (text) => Buffer.from(text, "utf16le")],
  [[0xfe, 0xff], (text) => Buffer.from(text, "utf16le").swap16()],
  [[], (text) => Buffer.from(text)],
];

/** A file's bytes and text as they were read, so that it can be written back in the same encoding without loss. */
export class SavedFile {
  readonly text: string;
  readonly #bytes: Buffer;

  constructor(readonly file: string) {
    this.#bytes = fs.readFileSync(file);
    this.text = decodeText(this.#bytes);
  }

  /**
   * Encodes `after` in the file's own encoding, with its byte-order mark. Throws `NotWrittenError` if `before`, the
   * text that the change was computed from, is not the file's text, or if re-encoding would lose bytes.
   */
  changed(before: string, after: string): Rewrite {
    if (before !== this.text) throw new NotWrittenError(this.file, CHANGED);
    const [mark, encode] = MARKS.find(([each]) => each.every((byte, index) => this.#bytes[index] === byte))!;
    const withMark = (each: string) => Buffer.concat([Buffer.from(mark), encode(each)]);
    if (!withMark(before).equals(this.#bytes))
      throw new NotWrittenError(this.file, "it is not valid UTF-8. Save it as UTF-8");
    return { file: this.file, before: this.#bytes, after: withMark(after) };
  }
}

/**
 * Writes all the files or none. Each file is replaced atomically and keeps its permissions, and symbolic links are
 * followed.
 */
export function writeAll(rewrites: Rewrite[]): void {
  const staged: (Rewrite & { temporary: string; mode: number; isDone?: boolean })[] = [];
  let current = "";
  try {
    for (const { file: named, before, after } of rewrites) {
      const file = realPath((current = named));
      const mode = fs.statSync(file).mode & 0o777;
      if (!(mode & 0o200)) throw new NotWrittenError(named, "it is read-only");
      if (!readBytes(file)?.equals(before)) throw new NotWrittenError(named, CHANGED);
      const temporary = temporaryName(file);
      staged.push({ file, before, after, temporary, mode });
      fs.writeFileSync(temporary, after, { mode });
      // The umask may have cleared some of the mode's bits.
      fs.chmodSync(temporary, mode);
    }
    for (const each of staged) {
      renameOver(each.temporary, (current = each.file));
      each.isDone = true;
    }
  } catch (error) {
    for (const { file, before, temporary, mode, isDone } of staged) {
      if (isDone) writeAtomically(file, before, mode);
      else fs.rmSync(temporary, { force: true });
    }
    throw errorCode(error) ? new NotWrittenError(current, describeError(error)) : error;
  }
}
