import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { cache, inProject, MATH, tsconfig } from "./plugin/project.js";
import { writeEntry } from "./support/cache-layouts.js";
import { eventually } from "./support/eventually.js";

const MAIN = `import { add } from "$A/lib/mod.ts";\nexport const sum: string = add(1, 2);`;
const TYPED = /^2: 2322 Type 'number'[^\n]*$/;

const expectErrors = (tsserver, pattern) =>
  eventually(async () => assert.match((await tsserver.errors("main.ts")).join("\n"), pattern));

test("the plugin explains a missing module, and notices when it is cached, reloaded and removed", () => {
  const files = { ...MATH, "main.ts": MAIN, "tsconfig.json": tsconfig() };
  return inProject({ files, entries: [] }, async (tsserver, sandbox) => {
    const missing = /^1: 2307 .* is not in the cache.*"urlsense cache --allow-import=127\S+"\. \(not-allowed\)$/;
    await tsserver.open("main.ts");
    await expectErrors(tsserver, missing);
    assert.deepEqual(sandbox.requests, []);

    tsserver.events.length = 0;
    await cache(sandbox, "main.ts");
    await eventually(() => assert(tsserver.events.includes("projectsUpdatedInBackground")));
    await expectErrors(tsserver, TYPED);

    writeEntry(sandbox.denoDir, sandbox.expand("$A/lib/mod.ts"), "export const add = (a: 1, b: 2) => a > b;");
    await expectErrors(tsserver, /^2: 2322 Type 'boolean'/);
    fs.rmSync(sandbox.hashedFile("$A/lib/mod.ts"));
    await expectErrors(tsserver, missing);
  });
});

test("the plugin names a module that is missing further down", () =>
  inProject({ files: { ...MATH, "main.ts": MAIN } }, async (tsserver, sandbox) => {
    fs.rmSync(sandbox.hashedFile("$A/lib/inner.ts"));
    const configuration = { settings: { allowHosts: sandbox.allowHosts } };
    await tsserver.request("configurePlugin", { pluginName: "urlsense", configuration });
    await tsserver.open("main.ts");
    await expectErrors(tsserver, /^1: 2307 .*inner\.ts is not in the cache.*imported by .*mod\.ts\. \(no-cache\)$/);
  }));

test("the plugin survives a state folder that cannot be written, and one that is deleted", () =>
  inProject({ files: { ...MATH, "main.ts": `${MAIN}\nexport const own: 1 = 2;` } }, async (tsserver, sandbox) => {
    // Put a file where the state folder belongs, because permissions would not stop root from writing.
    fs.writeFileSync(sandbox.stateDir, "");
    await tsserver.open("main.ts");
    await expectErrors(tsserver, /^1: 2307 .*URLSENSE_DIR.*\(cache-unwritable\)\n3: 2322 [^\n]*$/);
    fs.rmSync(sandbox.stateDir);
    await expectErrors(tsserver, /^2: 2322 .*\n3: 2322 /);

    const [{ file }] = await tsserver.ask("definition", "main.ts", "a|dd(1");
    // Windows cannot delete a folder that tsserver watches, so only the file is deleted there. Retry, because the
    // plugin may write the read-only copy again before the folder is gone.
    const doomed = process.platform === "win32" ? file : sandbox.stateDir;
    await eventually(() => fs.rmSync(doomed, { recursive: true }));
    await eventually(() => assert(fs.existsSync(file)));
    await expectErrors(tsserver, /^2: 2322 .*\n3: 2322 /);
  }));

test("the plugin is applied once, though two copies are named and the tsconfig is reloaded", () => {
  const plugins = (entry) => [{ name: "urlsense", ...entry }, { name: "urlsense-copy" }];
  const files = {
    ...MATH,
    "tsconfig.json": tsconfig({}, plugins()),
    "map.json": `{ "imports": { "math": "$A/lib/mod.ts" } }`,
    "main.ts": `import { add } from "math";\nimport "$A/absent.ts";\nexport const sum: string = add(1, 2);`,
  };
  const options = { files, entries: ["$A/lib/mod.ts"], names: ["urlsense", "urlsense-copy"] };
  return inProject(options, async (tsserver, sandbox) => {
    await tsserver.open("main.ts");
    await expectErrors(tsserver, /^2: 2307 A module .*\n1: 2307 Cannot find module 'math'[^\n]*$/);
    sandbox.write("tsconfig.json", tsconfig({}, plugins({ importMap: "./map.json" })));
    const mapped = /^2: 2307 A module .*\n3: 2322 [^\n]*$/;
    await expectErrors(tsserver, mapped);
    await tsserver.request("reloadProjects");
    await expectErrors(tsserver, mapped);
  });
});

test("the plugin follows an import map that appears", () => {
  const files = { ...MATH, "main.ts": MAIN.replace("$A/lib/mod.ts", "math") };
  return inProject({ files, entries: ["$A/lib/mod.ts"] }, async (tsserver, sandbox) => {
    await tsserver.open("main.ts");
    await expectErrors(tsserver, /Cannot find module 'math'/);
    sandbox.write("deno.json", `{ "imports": { "math": "$A/lib/mod.ts" } }`);
    await expectErrors(tsserver, TYPED);
  });
});

test("the plugin silences the server's files when an editor says so, and no others", () => {
  const wrong = "export const wrong: string = 1;";
  const files = {
    ...MATH,
    "tsconfig.json": undefined,
    "node/tsconfig.json": tsconfig({}, []),
    "node/main.ts": MAIN,
    "node/edge/main.ts": wrong,
    "deno/deno.json": "{}",
    "deno/main.ts": wrong,
    "loose/remote.ts": MAIN,
    "loose/plain.ts": wrong,
  };
  const untitled = { "^/untitled/ts-nul-authority/Untitled-1": MAIN, "^/untitled/ts-nul-authority/Untitled-2": wrong };
  const options = { files, entries: ["$A/lib/mod.ts"], args: ["--globalPlugins", "urlsense"] };
  return inProject(options, async (tsserver, sandbox) => {
    const names = [...Object.keys(files).filter((name) => /^\w.*\.ts$/.test(name)), ...Object.keys(untitled)];
    const configure = (folder) =>
      tsserver.request("configurePlugin", {
        pluginName: "urlsense",
        configuration: { silenceOwnedFiles: true, folders: [{ path: sandbox.workspace, ...folder }] },
      });
    const silent = async () => {
      const found = [];
      for (const name of names) {
        const { childItems } = await tsserver.ask("navtree", name);
        const said = [(await tsserver.errors(name)).length, await tsserver.hover(name, "const |"), childItems];
        if (said.every((answer) => !answer)) found.push(name);
        else assert(said.every(Boolean), `${name} is silenced in part`);
      }
      return found;
    };
    // One project is opened before the plugin is configured, and the others afterwards.
    await tsserver.open("deno/main.ts");
    await configure({});
    for (const name of names) await tsserver.open(name, untitled[name]);
    const always = ["deno/main.ts", "loose/remote.ts", Object.keys(untitled)[0]];
    assert.deepEqual(await silent(), always);
    await expectErrors({ errors: () => tsserver.errors("node/main.ts") }, TYPED);
    await configure({ deno: { enablePaths: ["node/edge"] } });
    assert.deepEqual(await silent(), ["node/edge/main.ts", ...always]);
    await configure({ settings: { disablePaths: ["deno"] } });
    assert.deepEqual(await silent(), always.slice(1));
  });
});
