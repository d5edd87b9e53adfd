import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { REPOSITORY, urlsenseCommand } from "../support/programs.js";
import { serveModules } from "./modules.js";

/** Returns the first code block after `words` in docs/editors.md. */
export function documentedConfiguration(words) {
  const page = fs.readFileSync(path.join(REPOSITORY, "docs", "editors.md"), "utf8");
  assert(page.includes(words), `docs/editors.md does not say "${words}"`);
  return /```\w+\n(.*?)```/s.exec(page.slice(page.indexOf(words)))[1];
}

/** Writes a project whose module is in the cache, and puts `urlsense` on the PATH as `npm install --global` would. */
export async function prepareProject(sandbox) {
  serveModules(sandbox.hosts.A);
  sandbox.write("deno.json", "{}");
  sandbox.write("main.ts", `import { circle } from "$A/shapes/mod.ts";\nexport const size = circle.area(1);\n`);
  const bin = path.join(sandbox.home, "bin");
  fs.mkdirSync(bin);
  fs.symlinkSync(urlsenseCommand()[1], path.join(bin, "urlsense"));
  sandbox.env.PATH = [bin, sandbox.env.PATH, "/usr/bin", "/bin"].join(path.delimiter);
  const cached = await sandbox.urlsense("cache", "--allow-import=$A_HOST", "main.ts");
  assert.equal(cached.status, 0, cached.stderr);
}
