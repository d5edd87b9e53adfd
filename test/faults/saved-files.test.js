import assert from "node:assert/strict";
import { it } from "node:test";
import { check } from "../support/observations.js";
import { Sandbox } from "../support/sandbox.js";

const utf16 = (text) => Buffer.from(text, "utf16le");
const FORMS = {
  clean: (text) => text,
  "mark and CRLF": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  CR: (text) => text.replaceAll("\n", "\r"),
  "UTF-16": (text) => utf16(`\ufeff${text}`),
  "UTF-16 big-endian": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16 without a mark": utf16,
  "comments and trailing commas": (text, name) =>
    /\.(json|lock)$/.test(name) ? `// A note.\n${text.replace(/\n}$/, ", /* more */\n}")}` : text,
};

const PIN = { "jsr:@s/p@1": "1.0.0" };
const LOCKFILES = [
  { version: "3", packages: { specifiers: { "jsr:@s/p@1": "jsr:@s/p@1.0.0" } } },
  { version: "4", specifiers: PIN },
  { version: "5", specifiers: PIN },
];
const json = (value) => JSON.stringify(value, undefined, 2);
const projectWith = (lockfile) => ({
  "deno.json": json({ importMap: "./cartes/été.json" }),
  "cartes/été.json": json({ imports: { café: "jsr:@s/p@1" } }),
  "deno.lock": json(lockfile),
  "main.ts": `// Déjà vu.\nimport { version } from "café";\nexport const wrong: 0 = version;\n`,
});
const PAGE = `<!doctype html>
<script type="importmap">{ "imports": { "thé": "jsr:@s/p@1.0.0" } }</script>
<script type="module">
// @ts-check
import { version } from "thé";
/** @type {0} */ const wrong = version;
</script>
`;

it("a project gives the same result in every form that it is saved in", () =>
  Sandbox.use(async (sandbox) => {
    for (const minor of [0, 1])
      sandbox.jsr.publish("@s/p", `1.${minor}.0`, { files: { "mod.ts": `export const version = 1${minor};` } });
    const expected = [];
    for (const [form, save] of Object.entries(FORMS)) {
      const write = (folder, name, text) => sandbox.write(`${folder}/${name}`, save(text, name));
      for (const lockfile of LOCKFILES) {
        const folder = `${form} ${lockfile.version}`;
        for (const [name, text] of Object.entries(projectWith(lockfile))) write(folder, name, text);
        expected.push(`${sandbox.path(`${folder}/main.ts`)}:3:14`);
      }
      write(`${form} page`, "index.html", PAGE);
      expected.push(`${sandbox.path(`${form} page/index.html`)}:6:24`);
    }
    const found = await check(sandbox);
    assert.deepEqual(
      found.map(({ file, line, column, message }) => `${file}:${line}:${column} ${message}`).sort(),
      expected.map((place) => `${place} Type '10' is not assignable to type '0'.`).sort(),
    );
  }));

it("a name in a legacy code page gets a message that says so", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.write("deno.json", Buffer.from(json({ imports: { café: "./main.ts" } }), "latin1"));
    sandbox.write("main.ts", Buffer.from(`import "./thé.ts";`, "latin1"));
    const named = (await check(sandbox)).filter(({ message }) => message.endsWith("Save the file as UTF-8."));
    assert.deepEqual(named.map(({ file }) => file).sort(), [sandbox.path("deno.json"), sandbox.path("main.ts")]);
  }));
