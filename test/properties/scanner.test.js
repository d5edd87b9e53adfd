// The scanner must find the same imports as TypeScript's parser, in generated programs full of misleading syntax.
import assert from "node:assert/strict";
import { it } from "node:test";
import fc from "fast-check";
import { parsedImports, scannedImports } from "../support/parsed-imports.js";
import { SEED } from "./arbitrary-urls.js";

const RUNS = Number(process.env.SCAN_RUNS ?? 3000);
const DECOYS = [
  'import a from "no"',
  'import("no")',
  'require("no")',
  "/*",
  "*/",
  "//",
  "`",
  "'",
  '"',
  "${",
  "(",
  ")",
  " ",
];

const decoy = (forbidden) =>
  fc
    .array(fc.constantFrom(...DECOYS.filter((piece) => !forbidden.test(piece))), { maxLength: 3 })
    .map((all) => all.join(""));
const gap = fc.oneof(
  { weight: 8, arbitrary: fc.constantFrom(" ", " ", " ", "\n", "\r\n", "\u00a0") },
  decoy(/\//).map((text) => ` /* ${text} */ `),
  decoy(/^$/).map((text) => ` // ${text}\n`),
);

/** Generates one of `forms`, with each `<<name>>` filled from `parts` and each `·` with white space or a comment. */
const oneOf = (parts, ...forms) =>
  fc.oneof(
    { maxDepth: 4, depthIdentifier: "code" },
    ...forms.map((form) =>
      fc
        .tuple(
          ...form
            .split(/(·|<<\w+>>)/)
            .map((piece) =>
              piece === "·" ? gap : /^<<\w+>>$/.test(piece) ? parts(piece.slice(2, -2)) : fc.constant(piece),
            ),
        )
        .map((pieces) => pieces.join("")),
    ),
  );

function programs({ hasJsx, hasTypes }) {
  const when = (holds, ...forms) => (holds ? forms : []);
  const { statement } = fc.letrec((tie) => ({
    pattern: decoy(/\//).map((text) => `/[${text}/*]/`),
    quoted: decoy(/'/),
    template: decoy(/[`$]/),
    prose: decoy(/\{/),
    value: oneOf(
      tie,
      ...["a", "1.", "of", "éimport", "a.·return", "a.·import", "<<pattern>>", "'<<quoted>>'", "a++", "(·<<value>>·)"],
      ...["`<<template>>${·<<value>>·}<<template>>`", "<<value>>·/·<<value>>", "<<value>>·<·<<value>>", "!·<<value>>"],
      ...["f(<<value>>)", "[<<value>>]", "({ import: <<value>> })", "function () {}", "typeof·<<value>>", "a.if(b)"],
      ...['import·(·"yes"·)', 'require(·"yes"·)', 'a?.·import("no")', 'import("no" + a)', "[...import(`yes`)]"],
      ...["(() =>·<<value>>)", "void·<<value>>", "a << 2", "import.meta.url"],
      ...when(hasTypes, "a!", "f<A>", "(a as Array<B>)", "(<T,>(a: T) => <<value>>)"),
      ...when(hasTypes && !hasJsx, "<A>a"),
      ...when(
        hasJsx,
        "<p><<prose>>{<<value>>}<<prose>></p>",
        "<><<prose>></>",
        "<a import='<<quoted>>\n\\'·b={<<value>>}/>",
      ),
    ),
    statement: oneOf(
      tie,
      ...["<<value>>;", "let b\n<<value>>;", "if (<<value>>)·<<value>>;", "while (a)·<<statement>>", "{}·<<value>>;"],
      ...["for (a of·<<value>>)·<<value>>;", "for await (a of b)·<<value>>;", "function g() {·return <<value>> }"],
      ...["class C { import\n a\n from\n 'no' }", "do·<<value>>; while (a)", "export default·<<value>>;"],
      ...['import·"yes"\n', 'import·a·from·"yes";', 'import·from·from·"yes"\n', 'import·*·as·a·from·"yes";'],
      ...['import·{·a,·"}"·as·from,·import·as·b·}·from·"yes" with·{·type:·"json"·};', 'import·type·from·"y\\x65s";'],
      ...[
        'export·*·from·"yes";',
        'export·*·as·"b"·from·"yes";',
        'export·{·a·as·import·}·from·"yes"\n',
        "export·{·a·}\n",
      ],
      ...when(hasTypes, 'import·type·{·A·}·from·"yes";', 'export type·*·from·"yes";', 'import·a·=·require·(·"yes"·);'),
      ...when(
        hasTypes,
        'type A = typeof·import(·"yes"·)\n<<pattern>>;',
        "type F = <T>(a: T) => void\n",
        "interface I {·<T>(): T }",
      ),
    ),
  }));
  return fc.array(fc.tuple(statement, gap), { minLength: 1, maxLength: 6 }).map((all) => all.flat().join(""));
}

for (const [name, syntax] of Object.entries({
  "a.ts": { hasTypes: true },
  "a.tsx": { hasTypes: true, hasJsx: true },
  "a.js": { hasJsx: true },
})) {
  it(`the scanner agrees with TypeScript's parser on generated sources like ${name}`, () => {
    const property = fc.property(programs(syntax), (text) => {
      const { imports, isValid } = parsedImports(name, text);
      fc.pre(isValid);
      assert.deepEqual(scannedImports(name, text), imports);
    });
    fc.assert(property, { seed: SEED, numRuns: RUNS });
  });
}
