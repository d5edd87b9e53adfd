import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { eventually } from "../support/eventually.js";
import { REPOSITORY } from "../support/programs.js";
import { textIn } from "../support/text-edits.js";
import { scenario } from "./library-user.js";
import { runBundle } from "./run-output.js";

/** The example, as it is after `npm install`. */
function copyExample(sandbox) {
  fs.cpSync(path.join(REPOSITORY, "examples/coffeescript"), sandbox.workspace, { recursive: true });
  fs.cpSync(path.join(REPOSITORY, "node_modules/coffeescript"), sandbox.path("node_modules/coffeescript"), {
    recursive: true,
  });
}

scenario("the example bundles and checks with --trust, and not without", {}, async (sandbox) => {
  copyExample(sandbox);
  assert.equal((await sandbox.urlsense("bundle", "--trust", "main.ts", "-o", "out.mjs")).status, 0);
  assert.equal((await sandbox.run([process.execPath, "out.mjs"])).stdout, "12.6 cm²\n");
  fs.rmSync(sandbox.path("out.mjs"));
  const check = async (...call) => {
    const { stdout, stderr } = await sandbox.urlsense("check", "--json", ...call);
    const found = JSON.parse(stdout).diagnostics.map(
      ({ file, line, column, code }) => `${path.basename(file)}:${line}:${column} ${code}`,
    );
    return { found, stderr };
  };
  assert.deepEqual((await check("--trust")).found, []);
  const untrusted = await check("main.ts");
  assert.deepEqual(untrusted.found, ["main.ts:1:28 unsupported-media-type"]);
  assert.match(untrusted.stderr, /compilers .* ignored without --trust/);
  sandbox.write("wrong.ts", `import { area } from "./shapes.coffee";\nimport "./broken.coffee";\narea("2");`);
  sandbox.write("broken.coffee", "a = 1\nb = )");
  for (const engine of ["native", "classic"])
    assert.deepEqual((await check("--trust", "--engine", engine, "wrong.ts")).found, [
      "broken.coffee:2:5 compiler-failed",
      "wrong.ts:3:6 2345",
    ]);
});

scenario(
  "a stack trace in a bundle leads to the CoffeeScript",
  { "trace.coffee": `# A comment\n\nfail = -> new Error\nexport stack = fail().stack` },
  async (sandbox) => {
    copyExample(sandbox);
    const { stdout } = await sandbox.urlsense(
      "bundle",
      "--trust",
      "trace.coffee",
      "--compiler-options",
      `{"sourceMap":true}`,
    );
    assert.match((await runBundle(sandbox, stdout)).stack, /trace\.coffee:3:11/);
  },
);

for (const engine of ["native", "classic"]) {
  scenario(
    `the editor has types, definitions and diagnostics in CoffeeScript, and follows edits (${engine})`,
    { "$A/far.coffee": { body: "# Far away\n\nexport far = 5", headers: { "content-type": "text/plain" } } },
    async (sandbox) => {
      copyExample(sandbox);
      const compilers = JSON.parse(sandbox.read(".vscode/settings.json"))["urlsense.compilers"];
      const editor = await sandbox.startEditor({ engine, settings: { compilers } });
      const expect = (name, expected) =>
        eventually(async () =>
          assert.deepEqual(
            (await editor.diagnostics(name)).map(({ code, range }) => `${range.start.line + 1} ${code}`),
            expected,
          ),
        );
      const definition = async (place) => {
        const [{ targetUri: uri, targetSelectionRange: range }] = await editor.ask("definition", "main.ts", place);
        return `${path.basename(uri)}:${range.start.line + 1} ${textIn(editor.text(uri), range)}`;
      };
      editor.open(
        "main.ts",
        `import { area, unit } from "./shapes.coffee";\nimport { far } from "$A/far.coffee";\narea(unit);\nfar.length;`,
      );
      await expect("main.ts", ["3 2345", "4 2339"]);
      assert.equal(await definition("ar|ea(unit"), "shapes.coffee:4 area");
      assert.equal(await definition("(un|it"), "shapes.coffee:6 unit");
      assert.match(await definition("f|ar.length"), /^far\.coffee.*:3 far$/);

      editor.open("shapes.coffee", undefined, "coffeescript");
      editor.change("shapes.coffee", `export unit = 1\n\n\nimport "./absent.ts"\nexport area = (r) -> r`);
      await expect("main.ts", ["4 2339"]);
      await expect("shapes.coffee", ["4 no-local"]);
      assert.equal(await definition("ar|ea(unit"), "shapes.coffee:5 area");

      editor.write(
        "compiler.mjs",
        sandbox.read("compiler.mjs").replace("compile(source", `compile(source.replace("5", "'5'")`),
      );
      await expect("main.ts", []);
      editor.change("shapes.coffee", "# @ts-check\nexport a = 1\n\n\n\nexport b = -> a.nope");
      await expect("shapes.coffee", ["6 2339"]);
      editor.change("shapes.coffee", "a = 1\nb = )");
      await expect("shapes.coffee", ["2 compiler-failed"]);
      editor.configure({ compilers: [] });
      await eventually(async () =>
        assert.equal((await editor.diagnostics("main.ts"))[0].code, "unsupported-media-type"),
      );
    },
  );
}
