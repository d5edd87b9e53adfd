/** The way by which a command writes a user's files. */
import fs from "node:fs";
import { describeError, errorCode } from "../../shared/base/problem.ts";
import { renameOver, temporaryName, writeAtomically } from "../../shared/files/atomic.ts";
import { decodeText } from "../../shared/files/decode.ts";
import { readBytes, realPath } from "../../shared/files/read.ts";

/** Its message says why the file was left as it is. */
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

const CHANGED = "it has changed since it was read. Run this again";
const MARKS: [mark: number[], encode: (text: string) => Buffer][] = [
  [[0xef, 0xbb, 0xbf], (text) => Buffer.from(text)],
  [[0xff, 0xfe], (text) => Buffer.from(text, "utf16le")],
  [[0xfe, 0xff], (text) => Buffer.from(text, "utf16le").swap16()],
  [[], (text) => Buffer.from(text)],
];

/** A file as it was read. It is written back only if that loses nothing. */
export class SavedFile {
  readonly text: string;
  readonly #bytes: Buffer;

  constructor(readonly file: string) {
    this.#bytes = fs.readFileSync(file);
    this.text = decodeText(this.#bytes);
  }

  /** In the file's own encoding, and with its byte-order mark. `before` is the text that the change was made from. */
  changed(before: string, after: string): Rewrite {
    if (before !== this.text) throw new NotWrittenError(this.file, CHANGED);
    const [mark, encode] = MARKS.find(([each]) => each.every((byte, index) => this.#bytes[index] === byte))!;
    const withMark = (each: string) => Buffer.concat([Buffer.from(mark), encode(each)]);
    if (!withMark(before).equals(this.#bytes))
      throw new NotWrittenError(this.file, "it is not valid UTF-8. Save it as that");
    return { file: this.file, before: this.#bytes, after: withMark(after) };
  }
}

/** All files or none. Each is replaced atomically, through a link, and keeps its permissions. */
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
      // The umask may have taken bits away.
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
