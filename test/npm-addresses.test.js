// Tests which URLs npm packages are requested from. Public URLs are only computed or read from the cache, never
// requested.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { Npmrc } from "../shared/config/npmrc.ts";
import { NpmRegistry } from "./support/npm-registry.js";
import { cache, check, codesOf, expectCodes } from "./support/observations.js";
import { Sandbox } from "./support/sandbox.js";

// `Npmrc` reads the environment, which `npm test` fills with the user's own settings.
for (const name of Object.keys(process.env)) if (/^(npm_config_|JSR_NPM_URL$)/i.test(name)) delete process.env[name];

const KIT = { files: { "index.js": `exports.name = "kit";`, "index.d.ts": `export const name: "kit";` } };
const ARCHIVE = "/kit/-/kit-1.0.0.tgz";
const pathsAsked = (host) => host.requests.map((request) => decodeURIComponent(request.path));

/** Writes a project with one type error, which appears only if the package's types have been downloaded. */
function writeProject(sandbox, name) {
  sandbox.write("deno.json", `{ "lock": false }`);
  sandbox.write("main.ts", `import { name } from "npm:${name}@1";\nconst wrong: number = name;\nconsole.log(wrong);\n`);
}

/** Publishes `kit` on `$NPM`, with a list of versions that gives `tarball` as the URL of its archive. */
function publishListedAt(sandbox, tarball) {
  const integrity = sandbox.npm.publish("kit", "1.0.0", KIT);
  const versions = { "1.0.0": { name: "kit", version: "1.0.0", dist: { tarball, integrity } } };
  sandbox.serve("$NPM/kit", JSON.stringify({ name: "kit", "dist-tags": { latest: "1.0.0" }, versions }));
  writeProject(sandbox, "kit");
}

test("the scope @jsr, and no other, has JSR's registry by default", () => {
  const npmrc = new Npmrc("registry=http://127.0.0.1/mirror");
  assert.equal(npmrc.registryOf("@jsr/std__path").url, "https://npm.jsr.io/");
  for (const name of ["@jsrx/kit", "jsr"]) assert.equal(npmrc.registryOf(name).url, "http://127.0.0.1/mirror/");
});

test("a package of @jsr is read from the folder of the cache where Deno looks for it", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.npm.publish("@jsr/own__kit", "1.0.0", KIT);
    writeProject(sandbox, "@jsr/own__kit");
    sandbox.env.JSR_NPM_URL = sandbox.hosts.NPM.origin;
    await cache(sandbox, 0, "main.ts");
    delete sandbox.env.JSR_NPM_URL;
    const folder = path.join(sandbox.denoDir, "npm");
    fs.renameSync(path.join(folder, fs.readdirSync(folder)[0]), path.join(folder, "npm.jsr.io"));
    sandbox.forgetRequests();

    assert.equal((await sandbox.deno("run", "--cached-only", "main.ts")).stdout, "kit\n");
    const editor = await sandbox.startEditor({ engine: "native", settings: { autoDownload: false } });
    editor.open("main.ts");
    await expectCodes(editor, "main.ts", [2322]);
    assert.deepEqual(sandbox.requests, []);
  }));

test("JSR_NPM_URL names the registry of @jsr, unless .npmrc names one", () =>
  Sandbox.use(async (sandbox) => {
    const { A, STRANGER, NPM } = sandbox.hosts;
    for (const host of [A, STRANGER]) new NpmRegistry(host).publish("@jsr/own__kit", "1.0.0", KIT);
    const download = ["/@jsr/own__kit", "/@jsr/own__kit/-/own__kit-1.0.0.tgz"];
    writeProject(sandbox, "@jsr/own__kit");
    // A host that the user sets in the environment is trusted, so it need not be allowed.
    sandbox.env.JSR_NPM_URL = STRANGER.origin;
    assert.deepEqual(codesOf(await check(sandbox, "main.ts")), [2322]);
    assert.deepEqual([A, STRANGER, NPM].map(pathsAsked), [[], download, []]);
    await sandbox.deno("run", "--cached-only", "main.ts");

    sandbox.forgetRequests();
    sandbox.write(".npmrc", "@jsr:registry=$A/");
    assert.deepEqual(codesOf(await check(sandbox, "main.ts")), [2322]);
    assert.deepEqual([A, STRANGER, NPM].map(pathsAsked), [download, [], []]);
    await sandbox.deno("run", "--cached-only", "main.ts");
  }));

test("by default, only the archives of npm's own registry move to the mirror", () => {
  const addressOf = (listed, setting = "") => {
    const npmrc = new Npmrc(`registry=http://127.0.0.1/mirror\n${setting}`);
    return npmrc.archiveUrl(listed, npmrc.registryOf("kit"));
  };
  const [atNpm, elsewhere] = [`https://registry.npmjs.org${ARCHIVE}`, `http://localhost${ARCHIVE}`];
  assert.equal(addressOf(atNpm), `http://127.0.0.1/mirror${ARCHIVE}`);
  assert.equal(addressOf(elsewhere), elsewhere);
  assert.equal(addressOf(atNpm, "replace-registry-host=never"), atNpm);
});

for (const [rule, listed] of [
  ["always", `$B${ARCHIVE}`],
  ["$B/upstream", `$B/upstream${ARCHIVE}`],
]) {
  test(`with replace-registry-host=${rule}, the mirror is asked for the archive, with its token`, () =>
    Sandbox.use(async (sandbox) => {
      publishListedAt(sandbox, listed);
      sandbox.write(".npmrc", `replace-registry-host=${rule}\n//$NPM_HOST/:_authToken=for-the-mirror\n`);
      assert.deepEqual(codesOf(await check(sandbox, "main.ts")), [2322]);
      assert.deepEqual(
        sandbox.requests.map(({ url, headers }) => [url, headers.authorization]),
        ["$NPM/kit", `$NPM${ARCHIVE}`].map((url) => [sandbox.expand(url), "Bearer for-the-mirror"]),
      );
      assert.equal((await sandbox.deno("run", "--cached-only", "main.ts")).stdout, "kit\n");
    }));
}

test("an archive that is listed on another host comes from there, without the registry's token", () =>
  Sandbox.use(async (sandbox) => {
    const { B, NPM } = sandbox.hosts;
    new NpmRegistry(B).publish("kit", "1.0.0", KIT);
    publishListedAt(sandbox, `$B${ARCHIVE}`);
    sandbox.write(".npmrc", "//$NPM_HOST/:_authToken=for-the-mirror\n");
    assert.deepEqual(codesOf(await check(sandbox, "main.ts")), [2322]);
    assert.deepEqual([NPM, B].map(pathsAsked), [["/kit"], [ARCHIVE]]);
    assert.equal(B.requests[0].headers.authorization, undefined);
  }));
