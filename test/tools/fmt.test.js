import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { Sandbox } from "../support/sandbox.js";
import { applyEdits } from "../support/text-edits.js";
import { WITHOUT_LINKS } from "../support/links.js";

const LONG = "Some words that go on and on, and so make a line that is much longer than eighty columns would allow.";
const MESSY = {
  "a.ts": `import {b,a} from './b.ts'\nif(a){ const c = a+"${LONG}"+b; [c].map(x=>({x})) }\n// deno-fmt-ignore\nconst  kept=1\n`,
  "b.tsx": "export const a = <p   id='a'>a</p>\r\n",
  "marked.js": "\ufeffa();\n",
  "c.jsonc": `{"a":[1,2,], // why\n"b":{}}`,
  ".hidden/d.json": `{\n"a":1}`,
  "e.md": `Title\n===\n* ${LONG}\n\n\`\`\`ts\nconst a={b:'c'}\n\`\`\`\n\n\`\`\`json\n{"a":1}\n\`\`\`\n\n\`\`\`ts\nnot ( code\n\`\`\`\n\n|a|b|\n|-|-|\n|1|2|\n`,
  "out/f.ts": "a( )",
  "ignored.ts": "a( )",
  ".gitignore": "ignored.ts\n",
};
const CONFIGURATIONS = {
  "by default": { "deno.json": {} },
  "with options": {
    "deno.json": {
      fmt: {
        exclude: ["out"],
        useTabs: true,
        lineWidth: 60,
        singleQuote: true,
        semiColons: false,
        proseWrap: "preserve",
        operatorPosition: "nextLine",
        spaceSurroundingProperties: false,
        sortNamedImports: "maintain",
        "json.trailingCommas": "jsonc",
        newLineKind: "crlf",
      },
    },
  },
  "with .editorconfig": {
    "deno.json": { exclude: ["out"], fmt: { lineWidth: 70 } },
    ".editorconfig": "root = true\n[*]\nindent_size = 4\nmax_line_length = 120\n[*.{json,jsonc}]\nindent_style = tab\n",
  },
};

for (const [name, configuration] of Object.entries(CONFIGURATIONS)) {
  test(`fmt writes what deno fmt does, ${name}`, () =>
    Sandbox.use(async (sandbox) => {
      const files = { ...MESSY, ...configuration };
      const texts = () => Object.fromEntries(Object.keys(files).map((file) => [file, sandbox.read(file)]));
      sandbox.writeAll(files);
      await sandbox.deno("fmt");
      const expected = texts();
      sandbox.writeAll(files);
      const before = texts();
      const checked = await sandbox.urlsense("fmt", "--check");
      assert.equal(checked.status, 1);
      assert.match(checked.stdout, /^\+\+\+ b\/a\.ts\n@@/m);
      assert.deepEqual(texts(), before);
      assert.equal((await sandbox.urlsense("fmt")).status, 0);
      assert.deepEqual(texts(), expected);
      assert.equal((await sandbox.urlsense("fmt", "--check")).status, 0);
    }));
}

test("fmt leaves alone what it cannot read, names what it skips, and does the rest", { skip: WITHOUT_LINKS }, () =>
  Sandbox.use(async (sandbox) => {
    const kept = {
      "broken.ts": "const  = ;",
      "broken.json": `{"a" 1}`,
      "a.css": "a{b:c}",
      "latin1.md": Buffer.from("é  a", "latin1"),
    };
    sandbox.writeAll({ ...kept, "deno.json": "{}\n", "good.ts": "a( )", "../target.ts": "b( )" });
    fs.symlinkSync("../target.ts", sandbox.path("link.ts"));
    const { status, stderr } = await sandbox.urlsense("fmt", ".", "link.ts");
    assert.equal(status, 1);
    for (const said of [
      /broken\.ts was not changed: .*line 1/,
      /broken\.json was not changed/,
      /latin1\.md .*UTF-8/,
      /Skipped 1 file \(\.css\)/,
    ])
      assert.match(stderr, said);
    for (const [file, content] of Object.entries(kept))
      assert.deepEqual(fs.readFileSync(sandbox.path(file)), Buffer.from(content));
    assert.deepEqual([sandbox.read("good.ts"), sandbox.read("../target.ts")], ["a();\n", "b();\n"]);
    assert(fs.lstatSync(sandbox.path("link.ts")).isSymbolicLink());

    for (const config of [`{ "fmt": { "lineWidth": "wide" } }`, `{ "fmt": { "exclude" ["good.ts"] } }`]) {
      sandbox.writeAll({ "deno.json": config, "good.ts": "a( )" });
      assert.notEqual((await sandbox.urlsense("fmt", "good.ts")).status, 0);
      assert.equal(sandbox.read("good.ts"), "a( )");
    }
  }),
);

test("in a Node repository, fmt keeps to Deno's folders", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({ "package.json": {}, "app.ts": "a( )", "supabase/functions/a/index.ts": "a( )" });
    assert.match((await sandbox.urlsense("fmt")).stderr, /Skipped 2 files in a Node project/);
    assert.deepEqual([sandbox.read("app.ts"), sandbox.read("supabase/functions/a/index.ts")], ["a( )", "a();\n"]);
  }));

test("the editor formats JSON and Markdown as deno fmt does, below a deno.json", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({
      "edge/deno.json": `{"fmt":{"indentWidth":4}}`,
      "edge/c.jsonc": MESSY["c.jsonc"],
      "edge/e.md": MESSY["e.md"],
      "web/a.json": `{"a":1}`,
    });
    const editor = await sandbox.startEditor();
    const names = ["edge/deno.json", "edge/c.jsonc", "edge/e.md"];
    for (const name of [...names, "web/a.json"]) editor.open(name);
    await sandbox.deno("fmt", "--config", "edge/deno.json", ...names);
    const format = (name) => editor.ask("formatting", name, undefined, { options: { tabSize: 8, insertSpaces: true } });
    for (const name of names) assert.equal(applyEdits(editor.text(name), await format(name)), sandbox.read(name));
    assert.equal(await format("web/a.json"), null);
  }));
