import assert from "node:assert/strict";
import { it } from "node:test";
import vm from "node:vm";
import fc from "fast-check";
import { parseMetadata, parseTreeHeaders, splitTrailer } from "../../shared/cache/layouts.ts";
import { JsonFile } from "../../shared/syntax/json-file.ts";
import { Lockfile } from "../../shared/config/lockfile.ts";
import { Npmrc } from "../../shared/config/npmrc.ts";
import { parsePage } from "../../shared/pages/page.ts";
import { Credentials } from "../../shared/hosts/credentials.ts";
import { decodeText } from "../../shared/files/decode.ts";
import { scan } from "../../shared/syntax/scan.ts";
import { wasmDeclarations } from "../../shared/syntax/wasm.ts";
import { Problem } from "../../shared/base/problem.ts";
import { applyImportMap, parseImportMap } from "../../shared/syntax/import-map.ts";
import { PATIENCE_MS } from "../support/eventually.js";
import { SEED } from "../properties/arbitrary-urls.js";

const words = (text) => [...text.split(" "), " ", "\n"];
const JSON_WORDS = words(`{ } [ ] " : , \\ /* // null 1 "a": {"a": "__proto__":`);
const BASE = "https://a.test/app/map.json";

/** For each parser: its function, the pieces of its language, and the frames: texts to put a long run of a piece in. */
const PARSERS = {
  scanner: {
    parse(text) {
      for (const { start, end } of ["TypeScript", "TSX"].flatMap((type) => scan(text, type).imports))
        assert(0 <= start && start <= end && end <= text.length);
    },
    pieces: words(
      'import export from require( type with { } ( ) < > ! " \' ` ${ / /* */ /** // \\ \\" \\` \\u{ = [ @import @a{ @ts-types= a',
    ),
    frames: ["%", "import %", "/** import %", "/// <reference %", 'import "a"%'],
  },
  wasm: {
    parse: (text) => wasmDeclarations(Buffer.from(`\0asm\x01\0\0\0${text}`, "latin1")),
    pieces: [..."\0\x01\x02\x03\x06\x07\x0b\x60\x7f\x80\xff"],
  },
  layouts: {
    parse: (text) => [splitTrailer(Buffer.from(text)), parseMetadata(text), parseTreeHeaders(text)],
    pieces: [...JSON_WORDS, "\n// denoCacheMetadata=", '"url":', '"headers":'],
  },
  "JSON file": { parse: (text) => new JsonFile(text, "a.json").spanOf(["a", "a"]), pieces: JSON_WORDS },
  lockfile: {
    parse: (text) => new Lockfile(text, "deno.lock"),
    pieces: words("@ _ / a 1 . ^ || npm: -"),
    frames: ['{"version":"5","specifiers":{"npm:a@%":"1.0.0"}}', '{"version":"5","npm":{"%":{"dependencies":["%"]}}}'],
  },
  "import map": {
    parse(text) {
      const map = parseImportMap(new JsonFile(text, "a.json").value, BASE, () => {});
      for (const { key } of map.imports) applyImportMap(map, `${key}x`, BASE);
    },
    pieces: words("/ ../ ^ a npm: https: // @ : ? # %"),
    frames: ['{"imports":{"%":"%"}}', '{"imports":{"a/":"./%/"},"scopes":{"%":{}}}'],
  },
  page: {
    parse: (text) => parsePage(text, "a.html"),
    pieces: words('<script> </script> <script type=importmap> <!-- <p> <div> <br> </a> < & " a'),
    frames: ["<script></script>%", "<script %"],
  },
  npmrc: {
    parse: (text) => new Npmrc(text).registries(),
    pieces: words("registry = [ ] . ${ \" ' ; \\ @a: http:// __proto__ a"),
    frames: ["%", "registry=http://a.test/%"],
  },
  "tokens and messages": {
    parse: (text) => [new Credentials(text), new Problem("offline", text)],
    pieces: words("@ ; : http:// a"),
  },
};

const KEYS = words(
  "version packages specifiers npm jsr remote dependencies imports scopes url headers a/ a@1.0.0 npm:a@1",
);
const { json } = fc.letrec((tie) => ({
  json: fc.dictionary(
    fc.constantFrom(...KEYS),
    fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom("3", "5", "./a/", BASE, ...KEYS),
      fc.jsonValue({ maxDepth: 1 }),
      tie("json"),
    ),
  ),
}));

for (const [name, { parse, pieces, frames = ["%"] }] of Object.entries(PARSERS)) {
  const framed = (frame, text) => frame.split("%").join(text);

  it(`${name}: no input throws`, () => {
    const soup = fc.array(fc.constantFrom(...pieces), { maxLength: 40, size: "max" }).map((all) => all.join(""));
    const text = fc.oneof(
      fc.uint8Array({ maxLength: 200, size: "max" }).map((bytes) => decodeText(Buffer.from(bytes))),
      fc.tuple(fc.constantFrom(...frames), soup).map((parts) => framed(...parts)),
      json.map((value) => JSON.stringify(value)),
    );
    fc.assert(
      fc.property(text, (input) => void parse(input)),
      { seed: SEED, numRuns: 1500 },
    );
  });

  // A linear parser takes milliseconds for each run and a quadratic one minutes, so a time limit tells them apart.
  it(`${name}: no long run of one piece hangs`, () => {
    for (const frame of frames) {
      for (const piece of pieces) {
        const input = framed(frame, piece.repeat(400_000 / piece.length));
        const run = () => vm.runInNewContext("parse(input)", { parse, input }, { timeout: PATIENCE_MS });
        assert.doesNotThrow(run, `${JSON.stringify(piece)} in ${frame}`);
      }
    }
  });
}
