import fs from "node:fs";
import path from "node:path";
import { REPOSITORY } from "../support/programs.js";

const RELATIVE_SPECIFIER = /(?<=(?:from|import)\s*\(?["'])\.\.?(?:\/[^"']*)?(?=["'])/g;

/** Serves an installed package's TypeScript sources as URL modules, and returns the URL of their folder. */
export function servePackage(sandbox, name) {
  const root = path.join(REPOSITORY, "node_modules", name);
  const { version } = JSON.parse(fs.readFileSync(path.join(root, "package.json"), "utf8"));
  const base = `/${name}@${version}/src`;
  const files = new Set(
    fs
      .readdirSync(path.join(root, "src"), { recursive: true })
      .filter((file) => file.endsWith(".ts"))
      .map((file) => file.replaceAll(path.sep, "/")),
  );
  for (const file of files) {
    const source = fs.readFileSync(path.join(root, "src", file), "utf8");
    const text = source.replace(RELATIVE_SPECIFIER, (specifier) => spellOut(specifier, file, files));
    sandbox.hosts.A.serve(`${base}/${file}`, text);
  }
  return sandbox.hosts.A.origin + base;
}

/** Adds the real extension to a specifier. The sources omit it or write `.js`, but a URL must be exact. */
function spellOut(specifier, referrer, files) {
  const stem = specifier.replace(/\.js$/, "");
  const exists = (candidate) => files.has(path.posix.join(path.posix.dirname(referrer), candidate));
  return [`${stem}.ts`, `${stem}/index.ts`].find(exists) ?? specifier;
}
