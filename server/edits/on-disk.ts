/** The way by which a command writes a user's file. */
import fs from "node:fs";
import { writeAtomically } from "../../shared/files/atomic.ts";
import { decodeText } from "../../shared/files/decode.ts";
import { readBytes, realPath } from "../../shared/files/read.ts";

/** Its message says why the file was left as it is. */
export class NotWrittenError extends Error {}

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

  /** The bytes of a text in this file's encoding, with its byte-order mark. */
  encoded(text: string): Buffer {
    const [mark, encode] = MARKS.find(([each]) => each.every((byte, index) => this.#bytes[index] === byte))!;
    const withMark = (each: string) => Buffer.concat([Buffer.from(mark), encode(each)]);
    if (!withMark(this.text).equals(this.#bytes)) throw new NotWrittenError("it is not valid UTF-8. Save it as that");
    return withMark(text);
  }

  holds(bytes: Buffer): boolean {
    return bytes.equals(this.#bytes);
  }

  /** Atomically, through a link, and with the file's permissions. */
  write(bytes: Buffer): void {
    const real = realPath(this.file);
    const { mode } = fs.statSync(real);
    if (!(mode & 0o200)) throw new NotWrittenError("it is read-only");
    if (!readBytes(real)?.equals(this.#bytes))
      throw new NotWrittenError("it has changed since it was read. Run this again");
    writeAtomically(real, bytes, mode & 0o777);
    // The umask may have taken bits away.
    fs.chmodSync(real, mode & 0o777);
  }
}
