// Runs the tests in real editors, one editor at a time. Arguments name the editors to run; by default, all.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { REPOSITORY } from "../support/programs.js";
import { BROWSERS, codeServerCommand, systemProgram, VSIX } from "./install.js";

const PREPARATIONS = {
  neovim: () => systemProgram(["nvim"], "neovim"),
  vscode() {
    systemProgram(BROWSERS, "chromium");
    codeServerCommand();
    run("npx", "tsx", "scripts/vsix.ts", "--target", `linux-${process.arch}`, "--out", VSIX.native);
    run("npx", "tsx", "scripts/vsix.ts", "--out", VSIX.universal);
  },
};

function run(program, ...args) {
  const { status } = spawnSync(program, args, { cwd: REPOSITORY, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

const editors = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PREPARATIONS);
try {
  run("npm", "run", "--silent", "build");
  for (const editor of editors) {
    if (!PREPARATIONS[editor]) throw new Error(`The editors are ${Object.keys(PREPARATIONS).join(" and ")}.`);
    PREPARATIONS[editor]();
  }
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
const files = fs
  .readdirSync(import.meta.dirname)
  .filter((name) => name.endsWith(".test.js") && editors.some((editor) => name.startsWith(editor)))
  .map((name) => path.join("test", "editors", name));
run(process.execPath, "--test", "--test-reporter=spec", "--test-concurrency=1", ...files);
