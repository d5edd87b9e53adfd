import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { Linter } from "eslint";
import typescript from "typescript-eslint";
import { LAYERS } from "../layers.js";
import layerOrder from "../scripts/eslint/layer-order.js";
import { REPOSITORY } from "./support/programs.js";

function messagesFor(file, code) {
  const config = {
    files: ["**/*.ts"],
    languageOptions: { parser: typescript.parser },
    plugins: { own: { rules: { order: layerOrder } } },
    rules: { "own/order": "error" },
  };
  const linter = new Linter({ cwd: REPOSITORY });
  return linter.verify(code, config, path.join(REPOSITORY, file)).map(({ message }) => message);
}

test("each folder in layers.js exists", () => {
  const missing = LAYERS.filter(([folder]) => !fs.existsSync(path.join(REPOSITORY, folder)));
  assert.deepEqual(missing, []);
});

test("ESLint refuses each form of import from a later layer, and allows it from an earlier one", () => {
  const forms = [
    `import "%";`,
    `import type { A } from "%";`,
    `export * from "%";`,
    `import("%");`,
    `let a: import("%").A;`,
  ];
  for (const form of forms) {
    const [message] = messagesFor("shared/config/a.ts", form.replace("%", "../resolve/b.ts"));
    assert.match(message, /^shared\/config\/ must not import shared\/resolve\//, form);
    assert.deepEqual(messagesFor("shared/resolve/a.ts", form.replace("%", "../config/b.ts")), [], form);
  }
});

test("ESLint refuses a source file that is in no layer", () => {
  assert.match(messagesFor("server/stray.ts", "")[0], /is in no layer/);
});
