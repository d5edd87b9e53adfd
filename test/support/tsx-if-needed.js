// Preloaded into each test file's process. Starting tsx takes longer than many a test does, so it is registered only
// for a test file that imports TypeScript source, directly or through other files.
import fs from "node:fs";
import path from "node:path";

const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?"(\.\.?\/[^"]+\.[jt]s)"/g;

function importsTypeScript(testFile) {
  const files = new Set([path.resolve(testFile)]);
  for (const file of files) {
    if (file.endsWith(".ts")) return true;
    for (const [, specifier] of fs.readFileSync(file, "utf8").matchAll(RELATIVE_IMPORT)) {
      const imported = path.resolve(path.dirname(file), specifier);
      // Skip files that do not exist: tests also contain imports as sample text.
      if (fs.existsSync(imported)) files.add(imported);
    }
  }
  return false;
}

if (importsTypeScript(process.argv[1])) await import("tsx");
