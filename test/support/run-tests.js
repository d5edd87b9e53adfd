// Node 20's test runner takes no globs, so this finds the files. Arguments are the runner's options, or test files.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { REPOSITORY } from "./programs.js";

const options = process.argv.slice(2).filter((argument) => argument.startsWith("-"));
const named = process.argv.slice(2).filter((argument) => !argument.startsWith("-"));

// The tests in real editors, on Windows and of the installation install things first, so they have scripts of their own.
const all = fs
  .readdirSync(path.join(REPOSITORY, "test"), { recursive: true })
  .filter((file) => file.endsWith(".test.js") && !/^(editors|windows)[\\/]/.test(file))
  .filter((file) => file !== "installation.test.js")
  .map((file) => path.join("test", file));

// Many tests wait for a host or a timer, so one file more than there are cores keeps them all busy.
const concurrency = `--test-concurrency=${os.availableParallelism() + 1}`;
const { status } = spawnSync(
  process.execPath,
  ["--import", "tsx", "--test", "--test-reporter=spec", concurrency, ...options, ...(named.length > 0 ? named : all)],
  { cwd: REPOSITORY, stdio: "inherit" },
);
process.exitCode = status ?? 1;
