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
/**
 * Encodings that are rejected. Any other unknown name, such as `identity` or a misplaced `utf-8`, means no encoding.
 */
const UNDECODABLE = /zstd|compress|,/;
const LARGE_BYTES = 8 * 1024 * 1024;

/** Limits how many large bodies are read at once. Otherwise a host could fill memory through parallel downloads. */
const largeBodies = new Semaphore(2);

/** The timer that aborts a request when the host sends nothing for too long. */
export interface IdleTimer {
  restart(): void;
  /** Stops the timer until the next `restart`, for a time in which urlsense itself is not reading. */
  pause(): void;
}

/**
 * Reads and decompresses a response's body. Returns a problem if it exceeds `maxBytes` or has an unsupported encoding.
 */
export async function readBody(
  href: string,
  response: IncomingMessage,
  maxBytes: number,
  idleTimer: IdleTimer,
): Promise<Buffer | Problem> {
  const tooLarge = () => new Problem("limit-exceeded", `${href} is larger than the limit of ${megabytes(maxBytes)}.`);
  if (Number(response.headers["content-length"]) > maxBytes) return tooLarge();
  const encoding = response.headers["content-encoding"]?.toLowerCase() ?? "";
  if (UNDECODABLE.test(encoding))
    return new Problem(
      "unsupported-media-type",
      `${href} was sent with the unsupported encoding "${encoding}". Serve it with gzip or br, or uncompressed.`,
    );
  const decoder = DECODERS.get(encoding)?.();
  // The callback can ignore errors, because the loop below throws any error of the pipeline.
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
        idleTimer.pause();
        await largeBodies.acquire();
      }
      idleTimer.restart();
    }
    return Buffer.concat(chunks);
  } finally {
    if (isLarge) largeBodies.release();
  }
}
