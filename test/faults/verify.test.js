import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { OriginIndex } from "../../shared/cache/origin-index.ts";
import { writeEntry } from "../support/cache-layouts.js";
import { allowFlag, cache, check, contentsBelow, filesBelow } from "../support/observations.js";
import { Sandbox } from "../support/sandbox.js";

const GOOD = "export const value = 1;\n";
const NAMES = ["cut", "empty", "swapped", "locked", "locked-cut", "copied", "dropped"];
const DEAD_WRITER = ".urlsense-99999999-00.tmp";

/** Creates an undamaged cache, with read-only copies and an index. */
async function fill(sandbox) {
  for (const name of NAMES) sandbox.serve(`$A/${name}.ts`, GOOD);
  sandbox.serve("$B/mod.ts", GOOD);
  sandbox.jsr.publish("@s/p", "1.0.0", { files: { "mod.ts": GOOD } });
  const packages = ["list", "manifest", "unfinished"];
  for (const name of packages) sandbox.npm.publish(name, "1.0.0", { files: { "index.js": "", "index.d.ts": GOOD } });
  const hash = createHash("sha256").update(GOOD).digest("hex");
  sandbox.write("deno.json", "{}");
  sandbox.write(
    "deno.lock",
    JSON.stringify({ version: "5", remote: { "$A/locked.ts": hash, "$A/locked-cut.ts": hash } }),
  );
  const imports = [
    ...NAMES.map((name) => `$A/${name}.ts`),
    "$B/mod.ts",
    "jsr:@s/p",
    ...packages.map((name) => `npm:${name}`),
  ];
  sandbox.write("main.ts", imports.map((specifier) => `import "${specifier}";\n`).join(""));
  await cache(sandbox, 0, "main.ts");
  const copies = {};
  for (const name of ["copied", "dropped"])
    copies[name] = JSON.parse((await sandbox.urlsense("info", "--json", `$A/${name}.ts`)).stdout).readablePath;
  const listing = new OriginIndex(sandbox.denoDir, sandbox.stateDir, assert.fail);
  const indexes = {};
  for (const host of ["A", "B"]) {
    await listing.children(sandbox.hosts[host].origin, "/");
    indexes[host] = listing.indexFile(path.dirname(sandbox.hashedFile(`$${host}/`)));
  }
  return { copies, indexes };
}

it("verify finds each kind of damage and changes nothing, and --fix mends them all", () =>
  Sandbox.use(async (sandbox) => {
    const { copies, indexes } = await fill(sandbox);
    const verify = (...flags) => sandbox.urlsense("verify", allowFlag(sandbox), ...flags);
    assert.equal((await verify()).status, 0);

    const entry = (name) => sandbox.hashedFile(`$A/${name}.ts`);
    const npm = (ending) => filesBelow(sandbox.denoDir).find((file) => file.endsWith(path.normalize(ending)));
    const replace = (file, text) => {
      fs.rmSync(file, { force: true });
      sandbox.write(file, text);
      return file;
    };
    const rewrite = (url) => {
      writeEntry(sandbox.denoDir, sandbox.expand(url), "export const changed = 1;");
      return sandbox.hashedFile(url);
    };
    fs.rmSync(entry("dropped"));
    const damaged = [
      replace(entry("cut"), sandbox.read(entry("cut")).slice(0, -5)),
      replace(entry("locked-cut"), GOOD),
      replace(entry("empty"), ""),
      replace(entry("swapped"), sandbox.read(entry("copied"))),
      rewrite("$A/locked.ts"),
      rewrite("$JSR/@s/p/1.0.0/mod.ts"),
      replace(npm("list/registry.json"), "{"),
      path.dirname(replace(npm("manifest/1.0.0/package.json"), "")),
      path.dirname(replace(npm("unfinished/1.0.0/package.json").replace("package.json", ".deno_sync_lock"), "")),
      replace(copies.copied, "edited"),
      copies.dropped,
      replace(indexes.A, "{"),
      replace(indexes.B, sandbox.read(indexes.B).replace("/mod.ts", "/other.ts")),
      ...[entry("copied"), copies.copied, indexes.A].map((file) => replace(file + DEAD_WRITER, "")),
    ];
    const living = replace(`${entry("copied")}.urlsense-${process.pid}-00.tmp`, "");
    const before = contentsBelow(sandbox.root);
    const found = await verify();
    assert.equal(found.status, 1);
    const reports = [...found.stdout.matchAll(/^(\S.*?): .*\n(?: {2}(.*))?/gm)];
    assert.deepEqual(reports.map(([, name, file = name]) => file).sort(), damaged.sort());
    const names = reports.map(([, name]) => name);
    for (const name of ["$A/locked.ts", "$A/locked-cut.ts", "$A/copied.ts", "npm:list", "npm:manifest@1.0.0"])
      assert(names.includes(sandbox.expand(name)), name);
    assert.deepEqual(contentsBelow(sandbox.root), before);

    const fixed = await verify("--fix");
    assert.equal(fixed.status, 0, fixed.stdout);
    assert.match(fixed.stderr, /16 problems: 4 fixed, 12 removed, 0 not fixed/);
    const stderr =
      "Checked 7 cached URLs (3 had a hash to compare with), the manifests of 1 npm package and 1 read-only file.\nFound no problems.\n";
    assert.deepEqual(await verify(), { status: 0, stdout: "", stderr });
    for (const file of [entry("locked"), entry("locked-cut"), copies.copied])
      assert(sandbox.read(file).startsWith(GOOD));
    assert(fs.existsSync(living));
    assert.deepEqual(await check(sandbox), []);
  }));

it("--fix says what it cannot mend, and keeps that entry", () =>
  Sandbox.use(async (sandbox) => {
    await fill(sandbox);
    writeEntry(sandbox.denoDir, sandbox.expand("$A/locked.ts"), "export const changed = 1;");
    sandbox.write(sandbox.hashedFile("$A/locked-cut.ts"), "");
    sandbox.setOnline(false);
    const { status, stdout } = await sandbox.urlsense("verify", "--fix", allowFlag(sandbox));
    assert.equal(status, 1);
    assert.match(stdout, /lockfile.*Not fixed.*cannot be reached/);
    assert.match(stdout, /locked-cut\.ts: .*Not fixed.*cannot be reached/);
    assert(fs.existsSync(sandbox.hashedFile("$A/locked.ts")));
  }));

it("clean leaves the cache and other people's files alone, even in one folder with them", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.env.URLSENSE_DIR = sandbox.stateDir = sandbox.denoDir;
    await fill(sandbox);
    sandbox.write(path.join(sandbox.denoDir, "notes.txt"), "mine");
    const all = [...contentsBelow(sandbox.denoDir)];
    const others = all.filter(([file]) => !file.includes("derived-1"));
    assert(others.length < all.length);
    for (const said of [/^Removed/, /nothing to remove/]) assert.match((await sandbox.urlsense("clean")).stdout, said);
    assert.deepEqual([...contentsBelow(sandbox.denoDir)], others);
  }));
