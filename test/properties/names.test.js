import assert from "node:assert/strict";
import path from "node:path";
import { it } from "node:test";
import fc from "fast-check";
import { hashedSegments } from "../../shared/cache/layouts.ts";
import { ReadOnlyCopies } from "../../shared/cache/read-only-copies.ts";
import { copySegments } from "../../shared/cache/copy-names.ts";
import { urlOfCacheFile } from "../../shared/cache/reverse-index.ts";
import { Store } from "../../shared/cache/store.ts";
import { Disk } from "../../shared/files/disk.ts";
import { canonicalPath, pathOfUrl, urlOfPath } from "../../shared/files/paths.ts";
import { mediaTypeOfName } from "../../shared/base/media-type.ts";
import { assertPortable } from "../support/portable-names.js";
import { Sandbox } from "../support/sandbox.js";
import { SEED, url } from "./arbitrary-urls.js";

const mediaType = fc.constantFrom("TypeScript", "JavaScript", "Dts", "Json", "TSX");

it("a URL leads to a hashed file and a read-only copy, and each leads another process back", () =>
  Sandbox.use(({ denoDir, stateDir }) => {
    const body = fc.oneof(
      fc.uint8Array(),
      fc.constant(Buffer.from(`\n// denoCacheMetadata={"headers":{},"url":"a:"}`)),
    );
    const property = fc.property(url, mediaType, body, (href, type, bytes) => {
      new Store(denoDir, new Disk()).put(href, {}, bytes);
      const stored = new Store(denoDir, new Disk()).get(href);
      assert.deepEqual(stored.body, Buffer.from(bytes));
      assert.equal(urlOfCacheFile(denoDir, stored.file), href);
      const copies = new ReadOnlyCopies(stateDir);
      const copy = copies.copyFileOf(href, type);
      copies.write(copy, href, "");
      assert.equal(new ReadOnlyCopies(stateDir).urlOf(pathOfUrl(urlOfPath(copy))), href);
    });
    fc.assert(property, { seed: SEED, numRuns: 500 });
  }));

it("distinct URLs share no file, even where case is ignored, and no file is another's folder", () => {
  const owners = new Map();
  const claim = (segments, owner) => {
    const key = segments.join("/").toLowerCase();
    assert.equal(owners.get(key) ?? owner, owner, key);
    owners.set(key, owner);
  };
  const property = fc.property(url, mediaType, (href, type) => {
    const readable = copySegments(href, type);
    assertPortable(readable);
    assert.equal(mediaTypeOfName(readable.at(-1)), type);
    for (const segments of [readable, hashedSegments(href)]) {
      claim(segments, href);
      for (let end = 1; end < segments.length; end++) claim(segments.slice(0, end), "a folder");
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 10_000 });
});

it("a local file leads to a URL and back, under either system's rules", () => {
  const name = (unit) => fc.string({ unit, minLength: 1, maxLength: 6 }).filter((text) => !text.includes("/"));
  const anyName = name(fc.oneof(fc.constantFrom(..." %#?^|\\\t\n.:2e"), fc.string({ unit: "grapheme", maxLength: 1 })));
  const windowsName = anyName.filter((text) => !/[\\:|?\t\n]/.test(text));
  for (const [rules, roots, segment] of [
    [path.posix, ["/", "/home/"], anyName],
    [path.win32, ["c:\\", "\\\\server\\share\\"], windowsName],
  ]) {
    const property = fc.property(fc.constantFrom(...roots), fc.array(segment, { maxLength: 4 }), (root, segments) => {
      const file = canonicalPath(rules.join(root, ...segments), rules);
      assert.equal(pathOfUrl(urlOfPath(file, rules), rules), file);
    });
    fc.assert(property, { seed: SEED, numRuns: 3000 });
  }
});
