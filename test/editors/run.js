// Runs the tests in real editors, one editor at a time. Arguments name the editors to run; by default, all.
import fs from "node:fs";
import path from "node:path";
import { runOrExit, systemProgram } from "../support/tools.js";
import { BROWSERS, codeServerCommand, recentEditor, VSIX } from "./install.js";

const inTmux = (program) => [systemProgram(["tmux"], "tmux"), recentEditor(program)];
const PREPARATIONS = {
  emacs: () => inTmux("emacs"),
  helix: () => inTmux("hx"),
  neovim: () => [systemProgram(["nvim"], "neovim"), inTmux("nvim")],
  vscode() {
    systemProgram(BROWSERS, "chromium");
    codeServerCommand();
    runOrExit("npx", "tsx", "scripts/vsix.ts", "--target", `linux-${process.arch}`, "--out", VSIX.native);
    runOrExit("npx", "tsx", "scripts/vsix.ts", "--out", VSIX.universal);
  },
};

const editors = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PREPARATIONS);
try {
  runOrExit("npm", "run", "--silent", "build");
  for (const editor of editors) {
    if (!PREPARATIONS[editor]) throw new Error(`The editors are ${Object.keys(PREPARATIONS).join(", ")}.`);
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
runOrExit(process.execPath, "--test", "--test-reporter=spec", "--test-concurrency=1", ...files);
