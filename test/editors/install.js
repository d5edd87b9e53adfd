// Gets the real editors. They are too large to be dependencies of the package, so they go into an ignored folder.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { extract } from "tar";
import { REPOSITORY } from "../support/programs.js";

/** It holds VS Code 1.139.1 with TypeScript 6.0.3, and needs Node 24. */
const CODE_SERVER = "code-server@4.139.1";
const NODE = `node-linux-${process.arch}@24.24.0`;
const ATTEMPTS = 3;

export const SCRATCH = path.join(REPOSITORY, ".scratch", "editors");
export const VSIX = { native: path.join(SCRATCH, "native.vsix"), universal: path.join(SCRATCH, "universal.vsix") };
export const BROWSERS = ["chromium", "chromium-browser", "google-chrome"];

/** The path of a program on PATH. As root on Debian, a missing one is installed. */
export function systemProgram(names, debianPackage) {
  const found = onPath(names);
  if (found) return found;
  if (process.getuid?.() !== 0 || !onPath(["apt-get"]))
    throw new Error(`The editor tests need ${names[0]} on PATH. On Debian: sudo apt-get install ${debianPackage}`);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  download("apt-get", ["update", "-qq"], { env });
  download("apt-get", ["install", "-qq", "--yes", "--no-install-recommends", debianPackage], { env });
  return onPath(names);
}

/** The command line that starts code-server, which is installed on first use. */
export function codeServerCommand() {
  if (process.platform !== "linux") throw new Error("The test in VS Code runs on Linux only.");
  const node = path.join(unpacked(NODE), "bin", "node");
  const root = unpacked(CODE_SERVER, (folder) => {
    const env = { ...process.env, PATH: path.dirname(node) + path.delimiter + process.env.PATH };
    const install = ["install", "--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
    for (const part of [".", "lib/vscode", "lib/vscode/extensions"])
      download("npm", install, { cwd: path.join(folder, part), env });
  });
  const logger = path.join(root, "lib", "vscode", "node_modules", "@vscode", "spdlog", "index.js");
  fs.copyFileSync(path.join(import.meta.dirname, "spdlog.cjs"), logger);
  return [node, path.join(root, "out", "node", "entry.js")];
}

/** The folder gets its name last, so that an interrupted installation is never taken for a whole one. */
function unpacked(name, complete) {
  const folder = path.join(SCRATCH, name);
  if (fs.existsSync(folder)) return folder;
  console.error(`Installing ${name} into ${path.relative(REPOSITORY, SCRATCH)}`);
  const partial = `${folder}.partial`;
  fs.rmSync(partial, { recursive: true, force: true });
  fs.mkdirSync(partial, { recursive: true });
  download("npm", ["pack", name, "--loglevel=error", "--pack-destination", partial], { cwd: partial });
  const archive = path.join(partial, fs.readdirSync(partial)[0]);
  extract({ file: archive, cwd: partial, strip: 1, sync: true, preserveOwner: false });
  fs.rmSync(archive);
  complete?.(partial);
  fs.renameSync(partial, folder);
  return folder;
}

/** Runs a package manager, again if it fails: a registry's hiccup says nothing about the product. */
function download(program, args, options) {
  for (let attempt = 1; ; attempt++) {
    try {
      return void execFileSync(program, args, { stdio: ["ignore", "ignore", "inherit"], ...options });
    } catch (error) {
      if (attempt === ATTEMPTS) throw error;
    }
  }
}

function onPath(names) {
  const folders = process.env.PATH.split(path.delimiter);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find((file) => fs.existsSync(file));
}
