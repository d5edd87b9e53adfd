import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import zlib from "node:zlib";
import { Parser, type ReadEntry } from "tar";
import { parseObject } from "../base/json.ts";
import { LIMITS, megabytes } from "../base/limits.ts";
import { describeError, errorCode, Problem } from "../base/problem.ts";
import { NPM_SYNC_LOCK } from "../cache/npm-layout.ts";
import { renameOver, temporaryName } from "../files/atomic.ts";
import { decodeText } from "../files/decode.ts";
import { readBytes } from "../files/read.ts";

/** The error codes that an invalid archive causes, through its format or through conflicting or overlong names. */
const INVALID_ARCHIVE = /^(Z|TAR)_|^E(EXIST|NOTDIR|ISDIR|NAMETOOLONG)$/;
/**
 * The magic bytes of gzip and zstd. An archive that is compressed twice is refused, because the tar parser would
 * decompress the second layer itself, bypassing the size limit.
 */
const COMPRESSED = /^(1f8b|28b52ffd)/;

/** Checks an archive against the strongest hash in a Subresource Integrity value. */
export function hasIntegrity(archive: Buffer, integrity: string): boolean {
  const named = integrity.split(/\s+/);
  const algorithm = ["sha512", "sha384", "sha256", "sha1"].find((name) =>
    named.some((hash) => hash.startsWith(`${name}-`)),
  );
  return (
    algorithm !== undefined && named.includes(`${algorithm}-${createHash(algorithm).update(archive).digest("base64")}`)
  );
}

/**
 * Unpacks a package into a temporary folder and then renames that folder, so that no reader sees half a package. No
 * install script is run. An existing package is not replaced. With `shouldRestore`, its changed and missing files are
 * restored from the archive.
 */
export async function installTarball(
  archive: Buffer,
  folder: string,
  url: string,
  shouldRestore = false,
): Promise<Problem | undefined> {
  const temporary = temporaryName(folder);
  try {
    fs.mkdirSync(temporary, { recursive: true });
    const problem = await unpack(archive, temporary, url);
    if (problem) return problem;
    if (!isComplete(temporary)) return new Problem("integrity-mismatch", `${url} contains no valid package.json.`);
    if (isComplete(folder)) {
      if (shouldRestore) restoreFiles(temporary, folder);
      return undefined;
    }
    fs.rmSync(folder, { recursive: true, force: true });
    try {
      renameOver(temporary, folder);
    } catch (error) {
      // Another process may have installed the same package first.
      if (!isComplete(folder)) throw error;
    }
    return undefined;
  } finally {
    fs.rmSync(temporary, { recursive: true, force: true });
  }
}

/** Restores one file at a time, because other programs may be reading the package and it must never be missing. */
function restoreFiles(fresh: string, folder: string): void {
  fs.mkdirSync(folder, { recursive: true });
  for (const entry of fs.readdirSync(fresh, { withFileTypes: true })) {
    const [from, to] = [path.join(fresh, entry.name), path.join(folder, entry.name)];
    if (entry.isDirectory()) restoreFiles(from, to);
    else if (!readBytes(to)?.equals(fs.readFileSync(from))) renameOver(from, to);
  }
}

function isComplete(folder: string): boolean {
  const manifest = readBytes(path.join(folder, "package.json"));
  return Boolean(manifest && parseObject(decodeText(manifest))) && !fs.existsSync(path.join(folder, NPM_SYNC_LOCK));
}

async function unpack(archive: Buffer, folder: string, url: string): Promise<Problem | undefined> {
  const refuse = (what: string) => new Problem("limit-exceeded", `The archive ${url} is refused: it ${what}.`);
  const invalid = (why: string) => new Problem("integrity-mismatch", `${url} is not a valid archive (${why}).`);
  let failure: unknown;
  let entries = 0;
  const take = (entry: ReadEntry) => {
    const segments = entrySegments(entry.path);
    if (++entries > LIMITS.archiveEntries) throw refuse(`has more than the limit of ${LIMITS.archiveEntries} files`);
    if (entry.path.length > LIMITS.archivePathLength)
      throw refuse(`has a path longer than the limit of ${LIMITS.archivePathLength} characters`);
    if (entry.size > LIMITS.unpackedBytes)
      throw refuse(`unpacks to more than the limit of ${megabytes(LIMITS.unpackedBytes)}`);
    if (!segments) throw refuse(`has the path "${entry.path}", which leads out of its folder`);
    // Skip links, as npm does, because they could point outside the folder.
    if (!segments.length || !/File$/.test(entry.type)) return void entry.resume();
    const file = path.join(folder, ...segments);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, "", { mode: (entry.mode ?? 0) & 0o111 ? 0o755 : 0o644 });
    entry.on("data", (chunk: Buffer) => attempt(() => fs.appendFileSync(file, chunk)));
  };
  // Records a step's exception in `failure`. The steps run in the parser's event handlers, where an exception would
  // escape the `try` below.
  const attempt = (step: () => void) => {
    try {
      if (!failure) step();
    } catch (error) {
      failure = error;
    }
  };
  const parser = new Parser({ strict: true, onReadEntry: (entry) => attempt(() => take(entry)) });
  parser.on("error", (error: unknown) => (failure ??= error));
  try {
    await pipeline([archive], zlib.createGunzip({ chunkSize: 1 << 18 }), async (chunks: AsyncIterable<Buffer>) => {
      let length = 0;
      for await (const chunk of chunks) {
        if (!length && COMPRESSED.test(chunk.toString("hex", 0, 4))) failure = invalid("it is compressed twice");
        if ((length += chunk.length) > LIMITS.unpackedBytes)
          failure ??= refuse(`unpacks to more than the limit of ${megabytes(LIMITS.unpackedBytes)}`);
        if (!failure) parser.write(chunk);
        if (failure) return;
      }
      parser.end();
    });
  } catch (error) {
    failure ??= error;
  }
  if (!failure || failure instanceof Problem) return failure as Problem | undefined;
  if (!INVALID_ARCHIVE.test(errorCode(failure) ?? "")) throw failure;
  return invalid(describeError(failure));
}

/**
 * Returns a tar entry's path below the archive's top folder, or undefined if it could escape that folder on any system.
 */
export function entrySegments(name: string): string[] | undefined {
  const segments = name.split(/[\\/]/).filter((segment) => segment && segment !== ".");
  const escapes = /^[\\/]/.test(name) || segments.some((segment) => /^\.\.[. ]*$|^[a-z]:|\0/i.test(segment));
  return escapes ? undefined : segments.slice(1);
}
