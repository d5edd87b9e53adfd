import type { IncomingMessage } from "node:http";
import { pipeline, type Readable, type Transform } from "node:stream";
import zlib from "node:zlib";
import { megabytes } from "../base/limits.ts";
import { Problem } from "../base/problem.ts";
import { Semaphore } from "../base/semaphore.ts";

const DECODERS = new Map<string, () => Transform>([
  ["br", zlib.createBrotliDecompress],
  ["gzip", zlib.createUnzip],
  ["x-gzip", zlib.createUnzip],
  ["deflate", zlib.createUnzip],
]);
/** Any other name, such as `identity` or a misplaced `utf-8`, leaves the bytes as they are. */
const UNDECODABLE = /zstd|compress|,/;
const LARGE_BYTES = 8 * 1024 * 1024;

/** Without turns, a host could make each of its parallel downloads fill the limit of one. */
const largeBodies = new Semaphore(2);

/** Times the host's silences. */
export interface Watch {
  heard(): void;
  /** The silence is ours until `heard` is next called. */
  pause(): void;
}

/** The decompressed body, if it is within the limit. */
export async function readBody(
  href: string,
  response: IncomingMessage,
  maxBytes: number,
  watch: Watch,
): Promise<Buffer | Problem> {
  const tooLarge = () => new Problem("limit-exceeded", `${href} is larger than the limit of ${megabytes(maxBytes)}.`);
  if (Number(response.headers["content-length"]) > maxBytes) return tooLarge();
  const encoding = response.headers["content-encoding"]?.toLowerCase() ?? "";
  if (UNDECODABLE.test(encoding))
    return new Problem("unsupported-media-type", `${href} came in the encoding "${encoding}", not gzip or br.`);
  const decoder = DECODERS.get(encoding)?.();
  // An error anywhere in the pipeline is thrown by the loop that reads its end.
  const stream: Readable = decoder ? pipeline(response, decoder, () => {}) : response;
  const chunks: Buffer[] = [];
  let length = 0;
  let isLarge = false;
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      if ((length += chunk.length) > maxBytes) return tooLarge();
      chunks.push(chunk);
      if (length > LARGE_BYTES && !isLarge) {
        isLarge = true;
        watch.pause();
        await largeBodies.acquire();
      }
      watch.heard();
    }
    return Buffer.concat(chunks);
  } finally {
    if (isLarge) largeBodies.release();
  }
}
