import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { Sandbox } from "../support/sandbox.js";
import { systemProgram } from "../support/tools.js";
import { documentedConfiguration, prepareProject } from "./documented.js";
import { inTerminal } from "./terminal.js";

const INIT = ".config/nvim/init.lua";

inTerminal("Neovim 0.12", {
  program: "nvim",
  configuration: [INIT, "for Neovim 0.11 and later"],
  keys: {
    find: (text) => `<Escape>gg/${text}<Enter>`,
    open: (file) => `<Escape>:buffer ${file}<Enter>`,
    append: (text) => `<Escape>Go${text}`,
    save: "<Escape>:write<Enter>",
    hover: "K",
    definition: "<C-]>",
    diagnostic: "<C-w>d",
    actions: "gra",
    takeSpellingFix: "1<Enter>",
    complete: "<C-x><C-o>",
  },
});

test("Debian's older Neovim completes, goes into a cached module and on from it, and shows an error after saving", () =>
  Sandbox.use(async (sandbox) => {
    await prepareProject(sandbox);
    sandbox.write(path.join(sandbox.home, INIT), documentedConfiguration("For Neovim 0.7"));
    const steps = `lua dofile(${JSON.stringify(path.join(import.meta.dirname, "neovim.lua"))})`;
    const neovim = systemProgram(["nvim"], "neovim");
    const { status, stdout, stderr } = await sandbox.run([neovim, "--headless", "main.ts", "-c", steps]);
    assert.equal(status, 0, stderr);
    const { completions, module, innerModule, isReadOnly, errors } = JSON.parse(stdout);
    assert.deepEqual(completions.sort(), ["area", "circumference"]);
    assert.match(module, /\/shapes\/mod\.ts$/);
    assert.match(innerModule, /\/shapes\/math\/square\.ts$/);
    assert(isReadOnly);
    assert.deepEqual(errors, ["3: Type 'number' is not assignable to type 'string'."]);
  }));
