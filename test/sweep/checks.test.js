// Each check of the sweep must pass a good edit and fail a harmful one.
import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { checkContent, checkNoNewSpecifiers, checkOnlyImports } from "./checks/content.js";
import { newErrors } from "./checks/errors.js";
import { checkFormat } from "./checks/format.js";
import { checkOnlyPaths, checkSameTargets, checkStaysBare } from "./checks/move.js";
import { checkLeaks, checkLineEnds } from "./checks/protocol.js";
import { checkRename } from "./checks/rename.js";

const checksOf = (harms) => [...new Set(harms.map(({ check }) => check))].join(", ");

/** Each of `afters` is a pair: the text after the edit, and the checks that it must fail. */
function cases(name, check, before, afters, file = "/project/main.tsx") {
  test(name, () => {
    for (const [after, failed] of afters) assert.equal(checksOf(check([{ file, before, after }])), failed, after);
  });
}

cases(
  "a format may change the layout, and nothing else",
  (changes) => checkFormat(changes, { start: 0, end: 200 }),
  "import {b,a} from 'm'\nif(a) b(-1,{'k':`t `},) // why\nlet c=(a+b)*2,d=<p>x  y</p>",
  [
    [
      'import { a, b } from "m";\nif (a) {\n  b(-1, { k: `t ` }); // why\n}\nlet c = (a + b) * 2, d = (<p>x\ny</p>);',
      "",
    ],
    ["import {b,a} from 'm'\n// why\nlet c=(a+b)*2,d=<p>x  y</p>", "tree"],
    ["import {b,a} from 'm'\nif(a) b(+1,{'k':`t `},) // why\nlet c=(a+b)*2,d=<p>x  y</p>", "tree"],
    ["import {b,a} from 'm'\nif(a) b(-1,{'k':`t`},) // why\nlet c=(a+b)*2,d=<p>x  y</p>", "tree"],
    ["import {b,a} from 'm'\nif(a) b(-1,{'k':`t `},) // why\nlet c=a+b*2,d=<p>x  y</p>", "tree"],
    ["import {b,a} from 'm'\nif(a) b(-1,{'k':`t `},) // why\nconst c=(a+b)*2,d=<p>x  y</p>", "tree"],
    ["import {b,a} from 'm'\nif(a) b(-1,{'k':`t `},)\nlet c=(a+b)*2,d=<p>x  y</p>", "comments"],
    ["import {b,a} from 'm'\nif(a) b(-1,{'k':`t `} // why\nlet c=(a+b)*2,d=<p>x  y</p>", "syntax, tree"],
  ],
);

const FAR = "x();\n".repeat(10);
cases("a format stays near its range", (changes) => checkFormat(changes, { start: 0, end: 3 }), `a( );\n${FAR}b( );`, [
  [`a();\n${FAR}b( );`, ""],
  [`a();\n${FAR}b();`, "reach"],
]);

cases("a refactoring keeps strings and comments", checkContent, 'import "./a";\nf(Buffer.from(".")); // dot', [
  ["import \"./a.ts\";\nconst dot = Buffer.from('.');\nf(dot); // dot", ""],
  ['import "./a";\nconst dot = Buffer.from("./mod.ts");\nf(dot); // dot', "strings"],
  ['import "./a";\nconst dot = Buffer.from(".");\nf(dot);', "comments"],
]);

for (const [directive, failed] of [
  ['// @ts-types="./b.d.ts"', "types directive"],
  ["// @ts-ignore", "directive"],
]) {
  const [a, b] = ['import a from "a";\n', 'import b from "b";\n'];
  cases(`${directive} stays above its import`, checkContent, `${directive}\n${b}${a}`, [
    [`${a}${directive}\n${b}`, ""],
    [a, ""],
    [`${directive}\n${a}${b}`, failed],
    [`${directive}\n${a}`, failed],
    [`${directive}\n`, failed],
    [`${a}${b}`, failed],
  ]);
}

cases(
  "tidying imports changes no other code, and no specifier",
  (changes) => [...checkOnlyImports(changes), ...checkNoNewSpecifiers(changes)],
  'import b from "b";\nimport a from "a";\na(1);',
  [
    ['import a from "a";\na(1);', ""],
    ['import a from "a";\na(2);', "other code"],
    ['import a from "../a/mod.ts";\na(1);', "specifiers"],
  ],
);

cases("a rename changes only the name", (changes) => checkRename(changes, "a", "aZ"), 'f({ a }, "an a"); // a', [
  ['f({ a: aZ }, "an a"); // a', ""],
  ['g({ a: aZ }, "an a"); // a', "other code"],
  ['f({ a: aZ }, "an aZ"); // a', "strings"],
  ['f({ a: aZ }, "an a"); // aZ', "strings"],
]);

cases("a move changes only specifiers", checkOnlyPaths, '// @ts-types="./a.d.ts"\nimport "./a.js";\nf("./a.js");', [
  ['// @ts-types="../a.d.ts"\nimport "../a.js";\nf("./a.js");', ""],
  ['// @ts-types="../a.d.ts"\nimport "../a.js";\nf("../a.js");', "other code"],
]);

cases("line ends stay", checkLineEnds, "a;\r\n", [
  ["a;\r\nb;\r\n", ""],
  ["a;\r\nb;\n", "line ends"],
]);

cases("no private path is written", (changes) => checkLeaks(changes, ["/home/state"]), "", [
  ['import "./state.ts";', ""],
  ['import "/home/state/a.ts";', "leak"],
  ['import "../../state/a.ts";', "leak"],
]);

test("a move keeps bare names where it can, and each import's target", () => {
  const [target, beside, outside] = ["src/a.ts", "src/b.ts", "a.ts"].map((file) => path.resolve(file));
  const movingTo = (to) => (file) => (file === target ? to : file);
  const bare = (was, is, to) => checksOf(checkStaysBare([{ was, is, target }], movingTo(to)));
  assert.equal(bare("@/a.ts", "@/b.ts", beside), "");
  assert.equal(bare("@/a.ts", "./a.ts", outside), "");
  assert.equal(bare("@/a.ts", "./src/b.ts", beside), "bare name");
  assert.equal(bare("@scope/a", "./a.ts", outside), "bare name");
  assert.equal(checksOf(checkSameTargets([{ target, newTarget: beside }], movingTo(beside))), "");
  assert.equal(checksOf(checkSameTargets([{ target, newTarget: outside }], movingTo(beside))), "import target");
});

test("an error is not new for being renamed, but a second one is", () => {
  const error = (name) => ({ code: 2304, message: `Cannot find name '${name}'.`, line: `${name}();` });
  const undo = (text) => text.replace("Z", "");
  assert.deepEqual(newErrors([error("a")], [error("aZ")], undo), []);
  assert.deepEqual(newErrors([error("a")], [error("b")]), [error("b")]);
  assert.deepEqual(newErrors([error("a")], [error("a"), error("a")]), [error("a")]);
});
