import fs from "node:fs";
import path from "node:path";
import { type ModuleUrl, parseModuleUrl } from "../base/url.ts";
import { slashed } from "../files/paths.ts";
import { readBytes, tryRead } from "../files/read.ts";
import * as layouts from "./layouts.ts";

const TAIL_BYTES = 8192;

/** Returns the URL of a file in Deno's cache. Only that file's metadata is read, so no index is needed. */
export function urlOfCacheFile(denoFolder: string, file: string): ModuleUrl | undefined {
  const [layout, scheme, host, ...rest] = slashed(path.relative(denoFolder, file)).split("/");
  const inCache = layout === layouts.CURRENT_FOLDER || layout === layouts.LEGACY_FOLDER;
  if (!inCache || !scheme || !host) return undefined;
  if (rest.length === 1 && layouts.HASHED_NAME.test(path.basename(file))) return metadataOf(file)?.url;
  if (layout === layouts.CURRENT_FOLDER || !rest.length) return undefined;
  return parseModuleUrl(`${layouts.originOfSegments(scheme, host)}/${rest.join("/")}`);
}

/** Reads the metadata of a hashed cache file without reading its body. */
export function metadataOf(file: string): layouts.Metadata | undefined {
  const tail = readTail(file, TAIL_BYTES);
  if (!tail) return undefined;
  const trailing = layouts.splitTrailer(tail)?.metadata;
  if (trailing) return trailing;
  const sidecar = readBytes(file + layouts.SIDECAR_SUFFIX);
  if (sidecar) return layouts.parseMetadata(sidecar.toString());
  // The metadata comment at the end of the file may be longer than the part that was read, so read more.
  const longer = tail.length === TAIL_BYTES ? readTail(file, layouts.TRAILER_BYTES) : undefined;
  return longer && layouts.splitTrailer(longer)?.metadata;
}

function readTail(file: string, bytes: number): Buffer | undefined {
  return tryRead(() => {
    const descriptor = fs.openSync(file, "r");
    try {
      const { size } = fs.fstatSync(descriptor);
      const tail = Buffer.allocUnsafe(Math.min(size, bytes));
      return tail.subarray(0, fs.readSync(descriptor, tail, 0, tail.length, size - tail.length));
    } finally {
      fs.closeSync(descriptor);
    }
  });
}
