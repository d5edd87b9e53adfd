// Tests which archives of an npm package are downloaded and accepted. Each case is compared with the real Deno.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { check, codesOf } from "./support/observations.js";
import { denoCommand } from "./support/programs.js";
import { Sandbox } from "./support/sandbox.js";

const kit = (version, manifest) => ({
  files: { "index.js": `exports.version = "${version}";`, "index.d.ts": `export const version: "${version}";` },
  manifest,
});

function writeProject(sandbox, specifier, version) {
  sandbox.write("deno.json", `{ "lock": false }`);
  sandbox.write("main.ts", `import { version } from "${specifier}";\nconsole.log(version satisfies "${version}");\n`);
}

function archivesAsked(sandbox) {
  const names = sandbox.requests.map((request) => path.posix.basename(request.path));
  return names.filter((name) => name.endsWith(".tgz")).sort();
}

function emptyCache(sandbox) {
  fs.rmSync(sandbox.denoDir, { recursive: true, force: true });
  sandbox.forgetRequests();
}

/** Deno and urlsense must each download these archives, and Deno must run on what urlsense has cached. */
async function expectDownloads(sandbox, specifier, version, archives) {
  writeProject(sandbox, specifier, version);
  emptyCache(sandbox);
  assert.equal((await sandbox.deno("run", "main.ts")).stdout, `${version}\n`);
  assert.deepEqual(archivesAsked(sandbox), archives, "Deno downloads other archives");
  emptyCache(sandbox);
  assert.deepEqual(await check(sandbox, "main.ts"), []);
  assert.deepEqual(archivesAsked(sandbox), archives);
  assert.equal((await sandbox.deno("run", "--cached-only", "main.ts")).stdout, `${version}\n`);
}

async function expectRefusal(sandbox, specifier, code, denoSays) {
  writeProject(sandbox, specifier, "");
  emptyCache(sandbox);
  assert.match((await sandbox.run(denoCommand("run", "main.ts"))).stderr, denoSays);
  emptyCache(sandbox);
  assert.deepEqual(codesOf(await check(sandbox, "main.ts")), [code]);
}

/** Changes the list of `kit`'s versions that the registry serves. */
async function relist(sandbox, change) {
  const list = await (await fetch(sandbox.expand("$NPM/kit"))).json();
  change(list);
  sandbox.serve("$NPM/kit", JSON.stringify(list));
}

test("a version without a checksum is accepted", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.npm.publish("kit", "1.0.0", kit("1.0.0"));
    await relist(sandbox, ({ versions: { "1.0.0": release } }) => (release.dist = { tarball: release.dist.tarball }));
    await expectDownloads(sandbox, "npm:kit@1", "1.0.0", ["kit-1.0.0.tgz"]);
  }));

test("a version with only a shasum is held to it", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.npm.publish("kit", "1.0.0", kit("1.0.0"));
    await relist(sandbox, ({ versions }) => delete versions["1.0.0"].dist.integrity);
    await expectDownloads(sandbox, "npm:kit@1", "1.0.0", ["kit-1.0.0.tgz"]);
    await relist(sandbox, ({ versions }) => (versions["1.0.0"].dist.shasum = "0".repeat(40)));
    await expectRefusal(sandbox, "npm:kit@1", "integrity-mismatch", /checksum/i);
  }));

for (const field of [{ bundleDependencies: ["inner"] }, { bundledDependencies: ["inner"] }]) {
  test(`a dependency comes from its package's archive with ${JSON.stringify(field)}`, () =>
    Sandbox.use(async (sandbox) => {
      sandbox.npm.publish("inner", "1.1.0", kit("1.1.0"));
      const files = {
        "index.js": `exports.version = require("inner").version;`,
        "index.d.ts": `export { version } from "inner";`,
        "node_modules/inner/package.json": `{ "name": "inner", "version": "1.0.0" }`,
        "node_modules/inner/index.js": `exports.version = "bundled";`,
        "node_modules/inner/index.d.ts": `export const version: "bundled";`,
      };
      sandbox.npm.publish("kit", "1.0.0", { files, manifest: { dependencies: { inner: "^1" }, ...field } });
      await expectDownloads(sandbox, "npm:kit@1", "bundled", ["kit-1.0.0.tgz"]);
      writeProject(sandbox, "npm:kit@1", "1.1.0");
      assert.deepEqual(codesOf(await check(sandbox, "main.ts")), [1360]);
    }));
}

test("optional dependencies for other platforms are not downloaded", () =>
  Sandbox.use(async (sandbox) => {
    const { platform, arch } = process;
    const platforms = {
      anywhere: {},
      here: { os: ["aix", platform], cpu: [arch] },
      "not-aix": { os: ["!aix"] },
      "not-here": { os: [`!${platform}`] },
      "other-cpu": { os: [platform], cpu: ["mips"] },
      "other-os": { os: ["aix"], cpu: [arch] },
    };
    for (const [name, manifest] of Object.entries(platforms))
      sandbox.npm.publish(name, "1.0.0", kit("1.0.0", manifest));
    const optionalDependencies = Object.fromEntries(Object.keys(platforms).map((name) => [name, "1.0.0"]));
    // A registry also lists optional dependencies under `dependencies`.
    sandbox.npm.publish("kit", "1.0.0", kit("1.0.0", { optionalDependencies, dependencies: optionalDependencies }));
    const archives = ["anywhere", "here", "kit", "not-aix"].map((name) => `${name}-1.0.0.tgz`);
    await expectDownloads(sandbox, "npm:kit@1", "1.0.0", archives);
  }));

for (const [specifier, version] of [
  ["npm:kit", "1.0.0-beta.2"],
  ["npm:kit@*", "1.0.0-beta.2"],
  ["npm:kit@^1.0.0-beta.1", "1.0.0-beta.2"],
  ["npm:kit@^1.0.0-beta.3", "1.0.0-beta.10"],
  ["npm:kit@1", undefined],
]) {
  test(`of a package with only prereleases, ${specifier} takes ${version ?? "none"}`, () =>
    Sandbox.use(async (sandbox) => {
      // The version published last becomes `latest`, though it is not the highest.
      for (const each of ["1.0.0-beta.3", "1.0.0-beta.10", "1.0.0-beta.2"]) sandbox.npm.publish("kit", each, kit(each));
      if (version) await expectDownloads(sandbox, specifier, version, [`kit-${version}.tgz`]);
      else await expectRefusal(sandbox, specifier, "no-matching-version", /Could not find npm package 'kit' matching/);
    }));
}
