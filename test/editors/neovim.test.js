import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { REPOSITORY, run, urlsenseCommand } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";
import { systemProgram } from "./install.js";
import { serveModules } from "./modules.js";

function documentedConfiguration() {
  const page = fs.readFileSync(path.join(REPOSITORY, "docs", "editors.md"), "utf8");
  return /^For Neovim 0\.7[^`]*```lua\n(.*?)```/ms.exec(page)[1];
}

test("Neovim completes, goes into a cached module and on from it, and shows an error after saving", () =>
  Sandbox.use(async (sandbox) => {
    serveModules(sandbox.hosts.A);
    sandbox.write("deno.json", "{}");
    sandbox.write("main.ts", `import { circle } from "$A/shapes/mod.ts";\nexport const size = circle.area(1);\n`);
    sandbox.write("../home/.config/nvim/init.lua", documentedConfiguration());
    // As `npm install --global` would.
    const bin = path.join(sandbox.home, "bin");
    fs.mkdirSync(bin);
    fs.symlinkSync(urlsenseCommand()[1], path.join(bin, "urlsense"));
    const cached = await sandbox.urlsense("cache", "--allow-import=$A_HOST", "main.ts");
    assert.equal(cached.status, 0, cached.stderr);

    const steps = `lua dofile(${JSON.stringify(path.join(import.meta.dirname, "neovim.lua"))})`;
    const { status, stdout, stderr } = await run(
      [systemProgram(["nvim"], "neovim"), "--headless", "main.ts", "-c", steps],
      { cwd: sandbox.workspace, env: { ...sandbox.env, PATH: bin + path.delimiter + sandbox.env.PATH } },
    );
    assert.equal(status, 0, stderr);
    const { completions, module, innerModule, isReadOnly, errors } = JSON.parse(stdout);
    assert.deepEqual(completions.sort(), ["area", "circumference"]);
    assert.match(module, /\/shapes\/mod\.ts$/);
    assert.match(innerModule, /\/shapes\/math\/square\.ts$/);
    assert(isReadOnly);
    assert.deepEqual(errors, ["3: Type 'number' is not assignable to type 'string'."]);
  }));
