import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox } from "../support/sandbox.js";

const SCRIPT = "if (a) {\nb([1111111111, 2222222222, 3333333333, 4444444444, 5555555555]);\n}\n";

/** Each case is a folder with `.editorconfig` files. All but the first must change how `src/a1.ts` is formatted. */
const CASES = {
  "no-match": { ".editorconfig": "[*.md]\nindent_size = 8\n[/a1.ts]\nindent_size = 7" },
  "comment-after-value": { ".editorconfig": "[*]\nindent_size = 4 # four\nmax_line_length = 40 ; narrow" },
  "comment-after-section": { ".editorconfig": "[*] # all\nindent_size = 4\n[*.md] ; docs\nindent_size = 8" },
  "malformed-lines": { ".editorconfig": "stray\n[*]\nno value here\n[unclosed\nindent_size = 3" },
  "repeated-section": { ".editorconfig": "[*]\nindent_size = 3\n[*.ts]\nindent_size = 5\n[*]\nindent_size = 6" },
  "upper-case-and-crlf": { ".editorconfig": "[*]\r\n  INDENT_STYLE=Tab\r\nEnd_Of_Line = CRLF\r\n" },
  "invalid-values": {
    ".editorconfig": `[*]\nindent_size = 3\n[*.ts]\nindent_size = "4"\nindent_style = "tab"\n[a*]\nindent_size = unset`,
  },
  "only-true-is-root": { ".editorconfig": "[*]\nmax_line_length = 40", "src/.editorconfig": "root = yes" },
  "tab-width": { ".editorconfig": "[*]\nindent_size = tab\ntab_width = 7" },
  "two-stars-in-a-name": { ".editorconfig": "[src/**.ts]\nindent_size = 4" },
  "character-class": { ".editorconfig": "[*.[jt]s]\nindent_size = 4" },
  "numeric-range": { ".editorconfig": "[a{1..3}.{ts,js}]\nindent_size = 4" },
  "{a,b} [c] (d)": { ".editorconfig": "[src/*.ts]\nindent_size = 4" },
  nested: {
    ".editorconfig": "[*]\nindent_size = 8\nmax_line_length = 40",
    "src/.editorconfig": "[*]\nindent_size = 3",
  },
  root: { ".editorconfig": "[*]\nmax_line_length = 40", "src/.editorconfig": "ROOT = True\n[*]\nindent_size = 3" },
  "not-root": { ".editorconfig": "[*]\nmax_line_length = 40", "src/.editorconfig": "root = False\n[*.md]\nx = 1" },
};

test("fmt reads .editorconfig files as deno fmt does", () =>
  Sandbox.use(async (sandbox) => {
    const scripts = Object.keys(CASES).map((folder) => `${folder}/src/a1.ts`);
    const formatWith = async (format) => {
      for (const script of scripts) sandbox.write(script, SCRIPT);
      await format();
      return Object.fromEntries(scripts.map((script) => [script, sandbox.read(script)]));
    };
    sandbox.write("deno.json", "{}\n");
    for (const [folder, files] of Object.entries(CASES))
      for (const [name, text] of Object.entries(files)) sandbox.write(`${folder}/${name}`, text);

    const expected = await formatWith(() => sandbox.deno("fmt"));
    const [plain, ...configured] = Object.values(expected);
    assert(!configured.includes(plain), "A case has no effect in Deno.");
    assert.deepEqual(await formatWith(() => sandbox.urlsense("fmt")), expected);
  }));
