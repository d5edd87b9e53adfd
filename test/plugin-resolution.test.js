import assert from "node:assert/strict";
import { test } from "node:test";
import { inProject, MATH, tsconfig } from "./plugin/project.js";

const JS = { "content-type": "application/javascript" };

test("the plugin types a URL import and navigates on from inside it", () =>
  inProject(
    { files: { ...MATH, "main.ts": `import { add } from "$A/lib/mod.ts";\nexport const sum: string = add(1, 2);` } },
    async (tsserver, sandbox) => {
      await tsserver.open("main.ts");
      assert.deepEqual(await tsserver.errors("main.ts"), ["2: 2322 Type 'number' is not assignable to type 'string'."]);
      const copy = await tsserver.follow("main.ts", "a|dd(1");
      assert.equal(sandbox.read(copy), MATH["$A/lib/mod.ts"]);
      assert.match(copy, /lib\/mod\.ts$/);
      const inner = await tsserver.follow(copy, "tw|ice(a)");
      assert.match(inner, /lib\/inner\.ts$/);
      assert.deepEqual([...(await tsserver.errors(copy)), ...(await tsserver.errors(inner))], []);
    },
  ));

const EVERY_KIND = {
  "deno.json": `{ "imports": { "mapped": "$A/lib/mod.ts", "lib/": "$A/lib/" } }`,
  ...MATH,
  "$A/header.js": {
    body: "export const header = f();",
    headers: { ...JS, "x-typescript-types": "/types/header.d.ts" },
  },
  "$A/types/header.d.ts": `/// <reference path="./globals.d.ts" />\n/// <reference types="$B/more.d.ts" />\nexport const header: [Near, Far];`,
  "$A/types/globals.d.ts": "type Near = 'near';",
  "$B/more.d.ts": "type Far = 'far';",
  "$A/bare.js": "export const directive = f();",
  "$A/bare.d.ts": "export const directive: 'directive';",
  "$A/self.js": `// @ts-self-types="./self.d.ts"\nexport const self = f();`,
  "$A/self.d.ts": "export const self: 'self';",
  "$A/latest": { redirect: "/v2/mod.ts" },
  "$A/v2/mod.ts": `export * from "./moved.ts?x=1";`,
  "$A/v2/moved.ts?x=1": "export const moved = 'moved';",
  "$A/plain.js": `export { default } from "/deeper.js";`,
  "$A/deeper.js": "export default function plain() { return 1; }",
  "$A/data.json": `{ "flag": true }`,
  "$A/view.tsx": "export const view = 'view';",
  "$A/node.ts": `import fs from "node:fs";\nimport { sep } from "node:path";\nexport const usesNode = !!fs && !!sep;`,
  "$A/ambient.d.ts": "declare const AMBIENT: 'ambient';",
  "package.json": `{ "type": "module" }`,
  "src/main.ts": `/// <reference types="$A/ambient.d.ts" />
import { add } from "mapped";
import { twice } from "lib/inner.ts";
import { header } from "$A/header.js";
// @ts-types="$A/bare.d.ts"
import { directive } from "$A/bare.js";
import { self } from "$A/self.js";
import { moved } from "$A/latest";
import plain from "$A/plain.js";
import { view } from "$A/view.tsx";
import data from "$A/data.json" with { type: "json" };
import { usesNode } from "$A/node.ts";
import { fromJsr } from "jsr:@scope/lib@1";
import { outer } from "npm:outer@1";
export const all = [add(1, 2), twice(1), ...header, directive, self, moved, plain(), view, usesNode, fromJsr, outer.deep, AMBIENT, data.flag] as const;`,
};

function publish({ jsr, npm }) {
  jsr.publish("@scope/lib", "1.2.0", {
    files: { "mod.ts": `export * from "./part.ts";`, "part.ts": `export const fromJsr = "jsr";` },
  });
  npm.publish("inner", "2.0.0", { files: { "index.js": "", "index.d.ts": "export interface Inner { deep: 'npm' }" } });
  npm.publish("outer", "1.0.0", {
    manifest: { dependencies: { inner: "^2" } },
    files: { "index.js": "", "index.d.ts": `import { Inner } from "inner";\nexport const outer: Inner;` },
  });
}

for (const [name, options] of Object.entries({
  "a bundler's project": {},
  "a composite Node project": { module: "nodenext", composite: true, rootDir: "src", outDir: "out" },
})) {
  test(`the plugin follows every kind of import in ${name}`, () => {
    const files = {
      ...EVERY_KIND,
      "deno.json": JSON.stringify({ ...JSON.parse(EVERY_KIND["deno.json"]), nodeModulesDir: "none" }),
      "tsconfig.json": tsconfig(options),
    };
    return inProject({ files, entries: ["src/main.ts"], prepare: publish }, async (tsserver, sandbox) => {
      await tsserver.open("src/main.ts");
      assert.deepEqual(await tsserver.errors("src/main.ts"), []);
      const projectFileName = sandbox.path("tsconfig.json");
      assert.deepEqual(await tsserver.request("compilerOptionsDiagnostics-full", { projectFileName }), []);
      assert.equal(
        await tsserver.hover("src/main.ts", "a|ll"),
        `const all: readonly [number, number, "near", "far", "directive", "self", "moved", number, "view", boolean, "jsr", "npm", "ambient", boolean]`,
      );
      assert.match(await tsserver.follow("src/main.ts", "from|Jsr, outer"), /1\.2\.0\/part\.ts$/);
      const outer = await tsserver.follow("src/main.ts", "ou|ter.deep");
      assert.match(await tsserver.follow(outer, ": In|ner"), /inner\/2\.0\.0\/index\.d\.ts$/);
      assert.deepEqual(await tsserver.errors(await tsserver.follow("src/main.ts", "uses|Node, from")), []);
    });
  });
}

test("the plugin reads a vendor folder", () => {
  const files = {
    ...MATH,
    "deno.json": `{ "vendor": true }`,
    "main.ts": `import { add } from "$A/lib/mod.ts";\nadd(1, 2);`,
  };
  return inProject({ files }, async (tsserver) => {
    await tsserver.open("main.ts");
    assert.deepEqual(await tsserver.errors("main.ts"), []);
    const inner = await tsserver.follow(await tsserver.follow("main.ts", "a|dd(1"), "tw|ice(a)");
    assert.match(inner, /workspace\/vendor\/.*\/inner\.ts$/);
    assert.deepEqual(await tsserver.errors(inner), []);
  });
});

test("the plugin auto-imports with the specifier that runs, and no inner module", () => {
  const files = {
    ...EVERY_KIND,
    "deno.json": `{ "imports": { "mapped": "$A/lib/mod.ts" }, "nodeModulesDir": "none" }`,
    "src/main.ts": undefined,
    "main.ts": `import "mapped";\nimport "$A/header.js";\nimport "$A/latest";\nimport "jsr:@scope/lib@1";\nimport "npm:outer@1";`,
    "other.ts": "export const used = [add, header, moved, fromJsr, outer, twice];",
  };
  return inProject({ files, prepare: publish }, async (tsserver, sandbox) => {
    const preferences = { includeCompletionsForModuleExports: true, allowIncompleteCompletions: true };
    await tsserver.request("configure", { preferences });
    await tsserver.open("other.ts");
    const expected = {
      add: "mapped",
      header: sandbox.expand("$A/header.js"),
      moved: sandbox.expand("$A/latest"),
      fromJsr: "jsr:@scope/lib@1",
      outer: "npm:outer@1",
    };
    for (const [name, specifier] of Object.entries({ ...expected, twice: undefined })) {
      const { entries } = await tsserver.ask("completionInfo", "other.ts", `${name}|`);
      const offered = entries.filter((entry) => entry.name === name);
      assert.deepEqual(
        offered.map(({ source }) => source),
        specifier ? [specifier] : [],
      );
      if (!specifier) continue;
      const [details] = await tsserver.ask("completionEntryDetails", "other.ts", `${name}|`, { entryNames: offered });
      assert.equal(
        details.codeActions[0].changes[0].textChanges[0].newText.trim(),
        `import { ${name} } from "${specifier}";`,
      );
    }
    const scope = { type: "file", args: { file: sandbox.path("other.ts") } };
    const { changes } = await tsserver.request("getCombinedCodeFix", { scope, fixId: "fixMissingImport" });
    const written = changes[0].textChanges.flatMap(({ newText }) =>
      [...newText.matchAll(/"(.*)"/g)].map(([, text]) => text),
    );
    assert.deepEqual(written.sort(), Object.values(expected).sort());
  });
});

test("the plugin renames an import, but nothing inside a remote module", () =>
  inProject(
    { files: { ...MATH, "main.ts": `import { origin } from "$A/lib/mod.ts";\norigin.x;` } },
    async (tsserver) => {
      await tsserver.request("configure", { preferences: { providePrefixAndSuffixTextForRename: true } });
      await tsserver.open("main.ts");
      // Check first that the module's types have loaded, because a rename is also refused if the import is unresolved.
      assert.equal(await tsserver.hover("main.ts", "origin.|x"), "(property) x: number");
      assert.equal((await tsserver.ask("rename", "main.ts", "ori|gin.x")).locs.length, 1);
      assert.equal((await tsserver.ask("rename", "main.ts", "origin.|x")).info.canRename, false);
    },
  ));

test("the plugin leaves ordinary imports and their errors as they are", async () => {
  const files = {
    "node_modules/typed/index.d.ts": "export const typed: number;",
    "node_modules/untyped/index.js": "exports.untyped = 1;",
    "lib/local.ts": "export const local = 1;",
    "data.json": "{}",
    "main.ts": `/// <reference types="absent" />
/// <reference path="./absent.d.ts" />
import { typed } from "typed";
import { untyped } from "untyped";
import { local } from "./lib/local";
import { local as aliased } from "@/local";
import * as withExtension from "./lib/local.ts";
import * as gone from "./gone";
import * as nowhere from "nowhere";
import * as fs from "node:fs";
import data from "./data.json";
import "./style.css";
export const wrong: string = typed + local + aliased;`,
  };
  const answers = [];
  for (const plugins of [[], [{ name: "urlsense" }]]) {
    const config = tsconfig({ paths: { "@/*": ["./lib/*"] } }, plugins);
    await inProject({ files: { ...files, "tsconfig.json": config }, entries: [] }, async (tsserver, sandbox) => {
      await tsserver.open("main.ts");
      const found = [
        await tsserver.errors("main.ts"),
        await tsserver.ask("suggestionDiagnosticsSync", "main.ts"),
        await tsserver.ask("definition", "main.ts", "+ ali|ased"),
        await tsserver.ask("rename", "main.ts", "+ lo|cal"),
        await tsserver.ask("projectInfo", "main.ts", undefined, { needFileNameList: true }),
      ];
      assert(found[0].length >= 6);
      answers.push(JSON.parse(JSON.stringify(found).replaceAll(sandbox.root.replaceAll("\\", "/"), "")));

      // The error on a URL import shows that the plugin is active only in the run that lists it.
      await tsserver.open("main.ts", `import { absent } from "$A/absent.ts";`);
      assert.equal(/not in the cache/.test((await tsserver.errors("main.ts")).join()), plugins.length > 0);
    });
  }
  assert.deepEqual(answers[1], answers[0]);
});
