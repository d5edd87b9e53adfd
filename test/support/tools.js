// Installs programs that are too large to be dependencies of the package. They go into a folder that Git ignores.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { extract } from "tar";
import { REPOSITORY } from "./programs.js";

const ATTEMPTS = 3;

export const SCRATCH = path.join(REPOSITORY, ".scratch");

/** The path of a program on PATH. As root on Debian, a missing one is installed. */
export function systemProgram(names, debianPackage) {
  const found = onPath(names);
  if (found) return found;
  if (process.getuid?.() !== 0 || !onPath(["apt-get"]))
    throw new Error(`These tests need ${names[0]} on PATH. On Debian: sudo apt-get install ${debianPackage}`);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  download("apt-get", ["update", "-qq"], { env });
  download("apt-get", ["install", "-qq", "--yes", "--no-install-recommends", debianPackage], { env });
  return onPath(names);
}

/** Fills a folder on first use. A marker file is written last, so that an interrupted installation is repeated. */
export function installedOnce(folder, install) {
  const mark = `${folder}.complete`;
  if (fs.existsSync(mark) && fs.existsSync(folder)) return folder;
  console.error(`Installing ${path.relative(REPOSITORY, folder)}`);
  for (const each of [mark, folder]) fs.rmSync(each, { recursive: true, force: true });
  fs.mkdirSync(path.dirname(folder), { recursive: true });
  install(folder);
  fs.writeFileSync(mark, "");
  return folder;
}

/** Unpacks an npm package into `folder`, without its dependencies. */
export function unpackFromNpm(name, folder) {
  fs.mkdirSync(folder);
  download("npm", ["pack", name, "--loglevel=error", "--pack-destination", folder], { cwd: folder });
  const archive = path.join(folder, fs.readdirSync(folder)[0]);
  extract({ file: archive, cwd: folder, strip: 1, sync: true, preserveOwner: false });
  fs.rmSync(archive);
}

/** Runs a package manager and retries if it fails, so that a registry's brief outage does not fail the tests. */
export function download(program, args, options) {
  retrying(() => execFileSync(program, args, { stdio: ["ignore", "ignore", "inherit"], ...options }));
}

export function retrying(action) {
  for (let attempt = 1; ; attempt++) {
    try {
      return action();
    } catch (error) {
      if (attempt === ATTEMPTS) throw error;
    }
  }
}

/** Runs a command in the repository, and ends this process if it fails. */
export function runOrExit(program, ...args) {
  const { status } = spawnSync(program, args, { cwd: REPOSITORY, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

export function onPath(names) {
  const folders = process.env.PATH.split(path.delimiter);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find((file) => fs.existsSync(file));
}
