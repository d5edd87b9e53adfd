import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

/** Writes an emit map into a folder of its own, has Node import `entry` there, and returns the exports as JSON. */
export async function runFiles(sandbox, files, entry = Object.keys(files)[0], type = "module") {
  const folder = fs.mkdtempSync(path.join(sandbox.root, "output-"));
  for (const [name, text] of Object.entries({ "package.json": JSON.stringify({ type }), ...files })) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  const script = `import(process.argv[1]).then((exports) => console.log(JSON.stringify(exports)))`;
  const url = pathToFileURL(path.join(folder, entry)).href;
  const { status, stdout, stderr } = await sandbox.run([process.execPath, "--enable-source-maps", "-e", script, url]);
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

export function runBundle(sandbox, code) {
  return runFiles(sandbox, { "bundle.mjs": code });
}

/** The emitted files and the bundle must both export `expected`, whatever the diagnostics. */
export async function assertBothExport(sandbox, { files, code }, expected) {
  const [emitted, bundled] = await Promise.all([runFiles(sandbox, files), runBundle(sandbox, code)]);
  assert.deepEqual({ emitted, bundled }, { emitted: expected, bundled: expected });
}

export async function assertCleanAndExports(sandbox, built, expected) {
  assert.deepEqual([...built.diagnostics, ...built.bundleDiagnostics], []);
  await assertBothExport(sandbox, built, expected);
}
