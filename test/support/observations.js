// What the fault tests look at: diagnostics' codes, requests, and the files below a folder.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { eventually } from "./eventually.js";

export const ENGINES = ["native", "classic"];

/** Waits until a document's errors and warnings have these codes, from top to bottom, and returns them. */
export function expectCodes(editor, name, codes, patience) {
  return eventually(async () => {
    const found = (await editor.diagnostics(name))
      .filter(({ severity }) => severity <= 2)
      .sort((a, b) => a.range.start.line - b.range.start.line);
    assert.deepEqual(
      found.map(({ code }) => code),
      codes,
    );
    return found;
  }, patience);
}

export function allowFlag(sandbox) {
  return `--allow-import=${sandbox.allowHosts}`;
}

/** Runs `urlsense cache` with the sandbox's hosts allowed, and asserts its exit status. */
export async function cache(sandbox, status, ...args) {
  const result = await sandbox.urlsense("cache", allowFlag(sandbox), ...args);
  assert.equal(result.status, status, result.stderr);
  return result;
}

/** The diagnostics of `urlsense check`. */
export async function check(sandbox, ...args) {
  const { stdout, stderr, status } = await sandbox.urlsense("check", "--json", allowFlag(sandbox), ...args);
  assert(stdout, `check ended with ${status}:\n${stderr}`);
  return JSON.parse(stdout).diagnostics;
}

export function codesOf(diagnostics) {
  return diagnostics.map(({ code }) => code);
}

export function requestsFor(sandbox, url) {
  return sandbox.requests.filter((request) => request.url === sandbox.expand(url));
}

/** Every file and link below a folder, which need not exist. */
export function filesBelow(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .flatMap((entry) => (entry.isDirectory() ? [] : [path.join(entry.parentPath, entry.name)]))
    .sort();
}

export function contentsBelow(folder) {
  return new Map(filesBelow(folder).map((file) => [file, fs.readFileSync(file, "latin1")]));
}
