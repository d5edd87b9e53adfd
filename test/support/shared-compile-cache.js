// urlsense caches V8's compiled code for itself and for TypeScript in its state folder, so in a new sandbox it would
// compile both again. The sandboxes of one test run therefore share these files, through a folder that run-tests.js
// makes. Without that folder, as in the benchmark, every sandbox starts cold.
import fs from "node:fs";
import path from "node:path";

const SHARED_FOLDER = process.env.TEST_COMPILE_CACHE;

const compiledFolder = (stateDir) => path.join(stateDir, "derived-1", "compiled");
const codeFilesIn = (folder) => (fs.existsSync(folder) ? fs.readdirSync(folder).filter(isCodeFile) : []);
const isCodeFile = (name) => name.endsWith(".v8");

/** Creates a state folder with the compiled code of earlier tests. Does nothing if the folder already exists. */
export function restoreCompileCache(stateDir) {
  if (!SHARED_FOLDER || fs.existsSync(stateDir)) return;
  const folder = compiledFolder(stateDir);
  for (const name of codeFilesIn(SHARED_FOLDER)) {
    fs.mkdirSync(folder, { recursive: true });
    // A hard link is safe: urlsense replaces such a file by renaming, and checks its hash before it uses it.
    fs.linkSync(path.join(SHARED_FOLDER, name), path.join(folder, name));
  }
}

/** Moves compiled code to the shared folder, if it is missing there, before the state folder is deleted. */
export function saveCompileCache(stateDir) {
  if (!SHARED_FOLDER) return;
  const folder = compiledFolder(stateDir);
  for (const name of codeFilesIn(folder)) {
    const shared = path.join(SHARED_FOLDER, name);
    if (!fs.existsSync(shared)) fs.renameSync(path.join(folder, name), shared);
  }
}
