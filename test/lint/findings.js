// Collects the findings of urlsense and of `deno lint`, each as `file:line rule`, sorted.
import assert from "node:assert/strict";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { denoCommand } from "../support/programs.js";

const listed = (sandbox, all) =>
  [
    ...new Set(
      all.map(
        ([file, line, rule]) => `${path.relative(sandbox.workspace, file).replaceAll("\\", "/")}:${line} ${rule}`,
      ),
    ),
  ].sort();

export async function denoFindings(sandbox, ...args) {
  const { stdout, stderr } = await sandbox.run(denoCommand("lint", "--json", ...args));
  assert(stdout, stderr);
  const { diagnostics, errors } = JSON.parse(stdout);
  assert.deepEqual(errors, []);
  return listed(
    sandbox,
    diagnostics.map(({ filename, range, code }) => [fileURLToPath(filename), range.start.line, code]),
  );
}

export async function ourFindings(sandbox, ...args) {
  const { status, stdout, stderr } = await sandbox.urlsense("lint", "--json", ...args);
  assert(stdout, stderr);
  const { diagnostics } = JSON.parse(stdout);
  assert.equal(status, diagnostics.length ? 1 : 0, stderr);
  return listed(
    sandbox,
    diagnostics.map(({ file, line, code }) => [file, line, code]),
  );
}
