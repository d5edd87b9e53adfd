// Installs the real editors that the tests run in.
import fs from "node:fs";
import path from "node:path";
import { download, installedOnce, onPath, SCRATCH as ALL_SCRATCH, unpackFromNpm } from "../support/tools.js";

/** This release contains VS Code 1.139.1 with TypeScript 6.0.3, and needs Node 24. */
const CODE_SERVER = "code-server@4.139.1";
const NODE = `node-linux-${process.arch}@24.24.0`;
/** conda-forge's package for each program. */
const FROM_CONDA = { nvim: "nvim=0.12", hx: "helix=25.07", emacs: "emacs=30" };

export const SCRATCH = path.join(ALL_SCRATCH, "editors");
export const VSIX = { native: path.join(SCRATCH, "native.vsix"), universal: path.join(SCRATCH, "universal.vsix") };
export const BROWSERS = ["chromium", "chromium-browser", "google-chrome"];

/** Finds a recent release of an editor: conda-forge's if micromamba is installed, and otherwise the one on PATH. */
export function recentEditor(program) {
  const wanted = FROM_CONDA[program];
  if (!onPath(["micromamba"])) {
    const own = onPath([program]);
    if (own) return own;
    throw new Error(`This test needs ${wanted.replace("=", " ")} on PATH, or micromamba to install it.`);
  }
  const folder = installedOnce(path.join(SCRATCH, wanted.replace("=", "-")), (prefix) =>
    download("micromamba", [
      "create",
      "--quiet",
      "--yes",
      "--prefix",
      prefix,
      "--override-channels",
      "--channel",
      "conda-forge",
      wanted,
    ]),
  );
  return path.join(folder, "bin", program);
}

/** The command line that starts code-server, which is installed on first use. */
export function codeServerCommand() {
  if (process.platform !== "linux") throw new Error("The test in VS Code runs on Linux only.");
  const node = path.join(
    installedOnce(path.join(SCRATCH, NODE), (folder) => unpackFromNpm(NODE, folder)),
    "bin",
    "node",
  );
  const root = installedOnce(path.join(SCRATCH, CODE_SERVER), (folder) => {
    unpackFromNpm(CODE_SERVER, folder);
    const env = { ...process.env, PATH: path.dirname(node) + path.delimiter + process.env.PATH };
    const install = ["install", "--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
    for (const part of [".", "lib/vscode", "lib/vscode/extensions"])
      download("npm", install, { cwd: path.join(folder, part), env });
  });
  const logger = path.join(root, "lib", "vscode", "node_modules", "@vscode", "spdlog", "index.js");
  fs.copyFileSync(path.join(import.meta.dirname, "spdlog.cjs"), logger);
  return [node, path.join(root, "out", "node", "entry.js")];
}
