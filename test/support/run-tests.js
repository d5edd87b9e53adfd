// Runs test files with Node's test runner, which in Node 20 takes no globs. An argument is a test file, a folder of
// them, or an option of that runner. With no file or folder, it runs the tests of `npm test`.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { REPOSITORY } from "./programs.js";

/** What `npm test` leaves out, since each has an npm script of its own. */
const WITH_OWN_SCRIPT = /^test[\\/](slow[\\/]|editors[\\/]|windows[\\/]|installation\.test\.js$)/;

function testFilesAt(fileOrFolder) {
  const absolute = path.resolve(REPOSITORY, fileOrFolder);
  if (!fs.statSync(absolute).isDirectory()) return [fileOrFolder];
  return fs
    .readdirSync(absolute, { recursive: true })
    .filter((file) => file.endsWith(".test.js"))
    .map((file) => path.join(fileOrFolder, file));
}

const options = process.argv.slice(2).filter((argument) => argument.startsWith("-"));
const named = process.argv.slice(2).filter((argument) => !argument.startsWith("-"));
const files =
  named.length > 0 ? named.flatMap(testFilesAt) : testFilesAt("test").filter((file) => !WITH_OWN_SCRIPT.test(file));

// Many tests wait for a host or a timer, so run one more file than there are cores, to keep the cores busy.
const concurrency = `--test-concurrency=${os.availableParallelism() + 1}`;
const preload = `--import=${new URL("tsx-if-needed.js", import.meta.url)}`;
const compileCache = fs.mkdtempSync(path.join(os.tmpdir(), "urlsense-compile-cache-"));
const { status } = spawnSync(
  process.execPath,
  [preload, "--test", "--test-reporter=spec", concurrency, ...options, ...files],
  { cwd: REPOSITORY, stdio: "inherit", env: { ...process.env, TEST_COMPILE_CACHE: compileCache } },
);
fs.rmSync(compileCache, { recursive: true });
process.exitCode = status ?? 1;
