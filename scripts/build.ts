/** Builds `dist/`. Small dependencies are bundled, because loading them file by file would double the start-up time. */
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import { build, type BuildOptions } from "esbuild";
import ts from "typescript";
import manifest from "../package.json" with { type: "json" };
import { BESIDE_OWN_NODE, DOM_OVERRIDES, domAdditions } from "../server/engine/deno-types.ts";
import { writeDenoTypes } from "../server/engine/globals.ts";
import { oxlintConfiguration } from "../server/lint/oxlint-rules.ts";
import { writeNodeTypes } from "./node-types.ts";
import { writeNotices } from "./notices.ts";

const root = path.join(import.meta.dirname, "..");
const dist = path.join(root, "dist");

const common = {
  absWorkingDir: root,
  outdir: dist,
  bundle: true,
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  external: Object.keys(manifest.dependencies),
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  sourcemap: process.argv.includes("--sourcemap"),
  metafile: true,
  logLevel: "warning",
} satisfies BuildOptions;

const commonJs = {
  ...common,
  format: "cjs",
  outExtension: { ".js": ".cjs" },
  define: { "import.meta.filename": "__filename" },
} satisfies BuildOptions;

const REQUIRE_IN_ES_MODULE = {
  js: `import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);`,
};

fs.rmSync(dist, { recursive: true, force: true });
const results = await Promise.all([
  build({
    ...common,
    entryPoints: { library: "server/compiler/library.ts" },
    format: "esm",
    splitting: true,
    chunkNames: "library-[hash]",
    banner: REQUIRE_IN_ES_MODULE,
  }),
  // A user's compiler runs in a process that may read only this one file of urlsense, so it gets its own bundle.
  build({
    ...common,
    entryPoints: { "compiler-process": "server/compiler/user/process.ts" },
    format: "esm",
    outExtension: { ".js": ".mjs" },
  }),
  build({
    ...common,
    entryPoints: { "lint-process": "server/lint/process.ts" },
    format: "esm",
    outExtension: { ".js": ".mjs" },
    banner: REQUIRE_IN_ES_MODULE,
  }),
  build({ ...commonJs, entryPoints: { cli: "server/cli/launcher.ts" }, banner: { js: "#!/usr/bin/env node" } }),
  build({
    ...commonJs,
    entryPoints: { main: "server/cli/main.ts", "classic-worker": "server/engine/classic/worker.ts" },
  }),
  // tsserver loads a plugin with require(), and expects a function.
  build({
    ...commonJs,
    entryPoints: { plugin: "server/plugin/tsserver.ts" },
    footer: { js: "module.exports = module.exports.createPlugin;" },
  }),
]);
fs.chmodSync(path.join(dist, "cli.cjs"), 0o755);
writeNodeTypes(path.join(dist, "types/node"));
writeBundledDenoTypes();
fs.mkdirSync(path.join(dist, "lint"));
fs.writeFileSync(path.join(dist, "lint/oxlint.json"), JSON.stringify(oxlintConfiguration()));
fs.writeFileSync(path.join(dist, "types/dom-overrides.d.ts"), DOM_OVERRIDES);
const dom = fs.readFileSync(path.join(path.dirname(ts.getDefaultLibFilePath({})), "lib.dom.d.ts"), "utf8");
fs.writeFileSync(path.join(dist, "types/dom-additions.d.ts"), domAdditions(dom));
fs.writeFileSync(path.join(dist, "types/beside-own-node.d.ts"), BESIDE_OWN_NODE);
// With `nodenext`, the extensionless imports in Node's types resolve only in a CommonJS package.
fs.writeFileSync(path.join(dist, "types/package.json"), `{ "type": "commonjs" }\n`);
const library = ["library-types", "library"]
  .map((name) => fs.readFileSync(path.join(root, "server/compiler", `${name}.ts`), "utf8"))
  .join("")
  .replace(/^(import|export) type [{*][^;]*;/gm, "");
fs.writeFileSync(path.join(dist, "library.d.ts"), ts.transpileDeclaration(library, {}).outputText);
writeNotices(
  root,
  results.flatMap(({ metafile }) => Object.keys(metafile.inputs)),
  path.join(dist, "NOTICES.txt"),
);

function writeBundledDenoTypes(): void {
  const scope = path.join(path.dirname(createRequire(import.meta.url).resolve("deno/package.json")), "../@deno");
  const names = fs
    .readdirSync(scope)
    .flatMap((platform) => ["deno", "deno.exe"].map((name) => path.join(scope, platform, name)));
  const binary = names.find((file) => fs.existsSync(file));
  if (!binary)
    throw new Error(
      "The deno package has no binary for this platform, but the build needs one to generate Deno's types.",
    );
  // The package's install script makes the binary executable, but npm may have skipped that script.
  fs.chmodSync(binary, 0o755);
  process.env.DENO_DIR = fs.mkdtempSync(path.join(os.tmpdir(), "urlsense-build-"));
  writeDenoTypes(binary, path.join(dist, "types/deno"));
  fs.rmSync(process.env.DENO_DIR, { recursive: true });
}
