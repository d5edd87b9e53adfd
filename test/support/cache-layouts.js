// Reads and writes Deno's cache for the tests. It shares no code with urlsense, so it can catch urlsense's mistakes.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

const METADATA_MARK = "\n// denoCacheMetadata=";

function originFolder({ protocol, hostname, port }) {
  return path.join(protocol.slice(0, -1), port ? `${hostname}_PORT${port}` : hostname);
}

/** Returns the cache file of `url`. `folder` is `remote` since Deno 2, and `deps` before. */
export function hashedFile(denoDir, url, folder = "remote") {
  const parsed = new URL(url);
  const hash = createHash("sha256").update(parsed.pathname + parsed.search);
  return path.join(denoDir, folder, originFolder(parsed), hash.digest("hex"));
}

/** Writes a cache entry as Deno 2 does. */
export function writeEntry(denoDir, url, body, headers = { "content-type": "application/typescript" }) {
  const metadata = JSON.stringify({ headers, url, time: Math.floor(Date.now() / 1000) });
  writeFile(hashedFile(denoDir, url), body + METADATA_MARK + metadata);
}

/** Converts a Deno 2 cache to the layout of Deno 0.35 to 1.46, with the metadata in a file beside each entry. */
export function convertToDeno1(denoDir) {
  for (const { url, headers, body } of takeEntries(denoDir)) {
    const file = hashedFile(denoDir, url, "deps");
    writeFile(file, body);
    writeFile(`${file}.metadata.json`, JSON.stringify({ headers, url }));
  }
}

/** Converts a Deno 2 cache to the layout of Deno up to 0.33, which stores each file under its URL's path. */
export function convertToDeno0(denoDir) {
  for (const { url, headers, body } of takeEntries(denoDir)) {
    const parsed = new URL(url);
    const file = path.join(denoDir, "deps", originFolder(parsed), parsed.pathname);
    if (headers.location) {
      writeFile(`${file}.headers.json`, JSON.stringify({ redirect_to: new URL(headers.location, url) }));
      continue;
    }
    writeFile(file, body);
    if (!path.extname(file)) writeFile(`${file}.headers.json`, JSON.stringify({ mime_type: headers["content-type"] }));
  }
}

function takeEntries(denoDir) {
  const remote = path.join(denoDir, "remote");
  const entries = fs
    .readdirSync(remote, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => {
      const content = fs.readFileSync(path.join(entry.parentPath, entry.name));
      const end = content.lastIndexOf(METADATA_MARK);
      return { body: content.subarray(0, end), ...JSON.parse(content.subarray(end + METADATA_MARK.length)) };
    });
  fs.rmSync(remote, { recursive: true });
  return entries;
}

function writeFile(file, content) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
}
