import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { brotliCompressSync, constants, gzipSync } from "node:zlib";
import { Header, Pax } from "tar";
import { Graph } from "../../shared/graph/graph.ts";
import { LIMITS } from "../../shared/base/limits.ts";
import { writeEntry } from "../support/cache-layouts.js";
import { allowFlag, cache, check, codesOf, ENGINES, filesBelow } from "../support/observations.js";
import { urlsenseCommand } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";

const MB = 1 << 20;
const CAP_MB = 700;
const CAPPED = { skip: process.platform !== "linux" };
const SPACES = Buffer.alloc(MB, " ");
/** Gzip streams can be concatenated, so a decompression bomb is cheap to make. */
const gzippedSpaces = (megabytes) => Buffer.concat(Array(megabytes).fill(gzipSync(SPACES)));

/** Runs `urlsense cache` in less memory than any bomb here unpacks to, and returns its errors. */
async function refusals(sandbox, ...args) {
  const command = urlsenseCommand("cache", allowFlag(sandbox), ...args);
  const cap = `ulimit -d ${CAP_MB * 1024} && exec "$@"`;
  const { status, stderr } = await sandbox.run(["/bin/sh", "-c", cap, "sh", ...command]);
  assert.equal(status, 1, stderr);
  return stderr.match(/^error: .*/gm)?.join("\n") ?? stderr;
}

function endless(_, response) {
  const more = () => response.write(SPACES);
  response.on("drain", more);
  more();
}

const announcing = (bytes) => (_, response) => response.writeHead(200, { "content-length": bytes }).write(" ");
const encoded = (encoding, body) => ({ body, headers: { "content-encoding": encoding } });
const fastest = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } };

for (const [name, route] of Object.entries({
  "a gzip bomb": () => encoded("gzip", gzippedSpaces(2000)),
  "a brotli bomb": () => encoded("br", brotliCompressSync(Buffer.alloc(100 * MB), fastest)),
  "a body without end": () => endless,
  "a body announced as too large": () => announcing(LIMITS.moduleBytes + 1),
})) {
  it(`${name} is refused`, CAPPED, () =>
    Sandbox.use(async (sandbox) => {
      sandbox.serve("$A/mod.ts", route());
      assert.match(await refusals(sandbox, "$A/mod.ts"), /larger than the limit of 64 MB/);
      assert.deepEqual(filesBelow(sandbox.denoDir), []);
    }),
  );
}

it("many bombs at once are refused in the memory of a few", CAPPED, () =>
  Sandbox.use(async (sandbox) => {
    const urls = Array.from({ length: 16 }, (_, index) => `$A/${index}.ts`);
    for (const url of urls) sandbox.serve(url, encoded("gzip", gzippedSpaces(100)));
    assert.equal((await refusals(sandbox, ...urls)).match(/limit of 64 MB/g)?.length, urls.length);
  }),
);

it("an oversized list of versions, archive, cache entry or local file is refused", CAPPED, () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$NPM/list", encoded("gzip", gzippedSpaces(2000)));
    sandbox.npm.publish("archive", "1.0.0", { files: {} });
    sandbox.serve("$NPM/archive/-/archive-1.0.0.tgz", announcing(LIMITS.archiveBytes + 1));
    for (const file of [sandbox.hashedFile("$A/mod.ts"), sandbox.path("huge.ts")]) {
      sandbox.write(file, "");
      fs.truncateSync(file, 1500 * MB);
    }
    sandbox.write("main.ts", `import "npm:list";\nimport "npm:archive";\nimport "$A/mod.ts";\nimport "./huge.ts";`);
    const limits = (await refusals(sandbox, "main.ts")).match(/(?<=limit of )\d+/g);
    assert.deepEqual(limits.sort(), ["128", "256", "64", "64"]);
    assert.equal((await sandbox.urlsense("verify")).status, 1);
  }),
);

it("ten redirects are followed, and eleven are not", CAPPED, () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/0.ts", "export {};");
    for (let hop = 1; hop <= 11; hop++) sandbox.serve(`$A/${hop}.ts`, { redirect: `/${hop - 1}.ts` });
    assert.match(await refusals(sandbox, "$A/11.ts"), /more than 10 times/);
    await cache(sandbox, 0, "$A/10.ts");
  }),
);

function entry(name, fields = {}, content = "") {
  const header = new Header({ path: name.slice(0, 90), type: "File", size: content.length, mode: 0o644, ...fields });
  header.encode();
  const longName = name.length > 90 ? [new Pax({ path: name }).encode()] : [];
  return Buffer.concat([...longName, header.block, Buffer.from(content), Buffer.alloc(-content.length & 511)]);
}

const MANIFEST = entry("package/package.json", {}, "{}");
const archiveOf = (...entries) => gzipSync(Buffer.concat([MANIFEST, ...entries, Buffer.alloc(1024)]));

function publish(sandbox, name, archive) {
  const integrity = `sha512-${createHash("sha512").update(archive).digest("base64")}`;
  const version = { name, version: "1.0.0", dist: { tarball: `$NPM/${name}.tgz`, integrity } };
  sandbox.serve(`$NPM/${name}.tgz`, archive);
  sandbox.serve(
    `$NPM/${name}`,
    JSON.stringify({ name, "dist-tags": { latest: "1.0.0" }, versions: { "1.0.0": version } }),
  );
}

it("an archive past a limit, or with a path that leads out, is refused whole", CAPPED, () =>
  Sandbox.use(async (sandbox) => {
    // Entries that are not unpacked count toward the limit too. Using one keeps the test from filling the disk.
    const skipped = Buffer.concat([
      gzipSync(entry("package/a", { type: "TapeVolumeHeader", size: 600 * MB })),
      gzippedSpaces(600),
    ]);
    const archives = {
      climbs: [/leads out/, archiveOf(entry("package/../../escaped"))],
      backslashes: [/leads out/, archiveOf(entry("package\\..\\..\\escaped"))],
      absolute: [/leads out/, archiveOf(entry(path.join(sandbox.root, "escaped")))],
      drive: [/leads out/, archiveOf(entry("package/C:/escaped"))],
      "long-path": [/path longer/, archiveOf(entry(`package/${"a/".repeat(600)}b`))],
      "long-name": [/not a valid archive/, archiveOf(entry(`package/${"a".repeat(300)}`))],
      clash: [/not a valid archive/, archiveOf(entry("package/a"), entry("package/a/b"))],
      crowded: [
        /100000 files/,
        archiveOf(Buffer.concat(Array(100_000).fill(entry("package/a", { type: "Directory" })))),
      ],
      announced: [/1024 MB/, archiveOf(entry("package/a", { size: 2000 * MB }))],
      bomb: [/1024 MB/, Buffer.concat([gzipSync(MANIFEST), skipped, skipped])],
      "packed-twice": [/not a valid archive/, gzipSync(archiveOf())],
      cut: [/not a valid archive/, gzipSync(Buffer.concat([MANIFEST, entry("package/a", { size: 5000 })]))],
      noise: [/not a valid archive/, Buffer.from("not an archive")],
    };
    for (const [name, [, archive]] of Object.entries(archives)) publish(sandbox, name, archive);
    const errors = (await refusals(sandbox, ...Object.keys(archives).map((name) => `npm:${name}`))).split("\n");
    const unrefused = Object.entries(archives).filter(
      ([name, [reason]]) => !errors.some((line) => line.includes(`/${name}.tgz`) && reason.test(line)),
    );
    assert.deepEqual(
      unrefused.map(([name]) => name),
      [],
    );
    assert.deepEqual(
      filesBelow(sandbox.root).filter((file) => !file.endsWith("registry.json")),
      [],
    );
  }),
);

it("an archive's links are left out, so nothing is written through them", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.write("mine.txt", "mine");
    const archive = archiveOf(
      entry("package/soft", { type: "SymbolicLink", linkpath: sandbox.workspace }),
      entry("package/hard", { type: "Link", linkpath: sandbox.path("mine.txt") }),
      ...["soft/mine.txt", "hard", "index.js"].map((name) => entry(`package/${name}`, {}, "theirs")),
    );
    publish(sandbox, "links", archive);
    await cache(sandbox, 0, "npm:links");
    assert.equal(sandbox.read("mine.txt"), "mine");
    assert(filesBelow(sandbox.denoDir).every((file) => fs.lstatSync(file).isFile()));
  }));

function writeChain(sandbox, length) {
  const put = (index, text) => writeEntry(sandbox.denoDir, sandbox.expand(`$A/${index}.ts`), text);
  put(0, `import "./1.ts";\nexport const value = 1;`);
  for (let index = 1; index < length; index++) put(index, `import "./${index + 1}.ts";`);
  put(length, "declare global { const deepest: number }\nexport {};");
  sandbox.write("main.ts", `import "$A/0.ts";\nexport const text: string = deepest;`);
}

it("imports nested past the limit are refused", CAPPED, () =>
  Sandbox.use(async (sandbox) => {
    writeChain(sandbox, LIMITS.nesting + 1);
    assert.match(await refusals(sandbox, "main.ts"), /nested deeper than the limit of 10000/);
  }),
);

it("a graph without end stops at the limit of modules", () => {
  const module = (file) => ({ file, scan: { ambient: [] } });
  const resolvedImportsOf = ({ file }) =>
    [0, 1].map((side) => ({ import: {}, resolution: { target: module(file + side) } }));
  const { nodes } = new Graph([module("/")], resolvedImportsOf, (same) => same);
  assert.equal(nodes.size, LIMITS.modules);
  assert.match([...nodes.values()].at(-1).resolvedImports[0].resolution.problem.message, /limit of 50000 modules/);
});

for (const engine of ENGINES) {
  it(`a chain 5,000 imports deep works (${engine})`, () =>
    Sandbox.use(async (sandbox) => {
      writeChain(sandbox, 5000);
      const { stdout, stderr } = await sandbox.urlsense("check", "--json", `--engine=${engine}`);
      assert.doesNotMatch(stderr, /warning|error/i);
      assert.deepEqual(codesOf(JSON.parse(stdout).diagnostics), [2322]);
    }));

  it(`a 20 MB module works (${engine})`, () =>
    Sandbox.use(async (sandbox) => {
      const lines = Array.from({ length: 40_000 }, (_, index) => `export const v${index} = "${"x".repeat(505)}";\n`);
      sandbox.serve("$A/large.ts", lines.join(""));
      sandbox.write("main.ts", `import { v39999 } from "$A/large.ts";\nexport const count: number = v39999;`);
      assert.deepEqual(codesOf(await check(sandbox, `--engine=${engine}`)), [2322]);
    }));
}
