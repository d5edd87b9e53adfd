import fs from "node:fs";
import path from "node:path";
import { build, type BuildOptions } from "esbuild";
import manifest from "../package.json" with { type: "json" };
import { writeNotices } from "./notices.ts";
import { extensionManifest } from "./vsix-manifest.ts";

export const ROOT = path.join(import.meta.dirname, "..");

/** For each package that is not bundled, the files that the server loads from it. */
const PACKAGE_FILES: Record<string, RegExp> = {
  typescript: /^(package\.json|LICENSE\.txt|ThirdPartyNoticeText\.txt|lib\/typescript\.js|lib\/lib\..*d\.ts)$/,
  "@dprint/typescript": /^(package\.json|plugin\.wasm)$/,
  "@dprint/json": /^(package\.json|plugin\.wasm)$/,
  "@dprint/markdown": /^(package\.json|plugin\.wasm)$/,
  oxlint: /^(package\.json|LICENSE|dist\/(cli|bindings|workspace2?|utils|rolldown-runtime)\.js)$/,
  "oxlint-tsgolint": /^(package\.json|LICENSE)$/,
  "@oxc-project/types": /^package\.json$/,
  "oxc-parser":
    /^(package\.json|LICENSE|src-js\/(index|bindings|wrap|generated\/visit\/keys|visit\/index|raw-transfer\/supported)\.js)$/,
};

/** Writes the extension's files to `folder`. With `isForDebugging`, `dist/` is linked instead of copied. */
export async function layOutExtension(folder: string, isForDebugging: boolean): Promise<void> {
  const plugin = path.join(folder, "node_modules", manifest.name);
  const common = {
    absWorkingDir: ROOT,
    bundle: true,
    platform: "node",
    target: "node20",
    format: "cjs",
    mainFields: ["module", "main"],
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    sourcemap: isForDebugging,
    metafile: true,
    logLevel: "warning",
  } satisfies BuildOptions;
  const results = await Promise.all([
    build({
      ...common,
      entryPoints: ["client/extension.ts"],
      outfile: path.join(folder, "extension.cjs"),
      external: ["vscode"],
    }),
    build({
      ...common,
      entryPoints: ["server/plugin/beside-server.ts"],
      outfile: path.join(plugin, "plugin.cjs"),
      define: { "import.meta.filename": "__filename" },
      logOverride: { "empty-import-meta": "error" },
      footer: { js: "module.exports = module.exports.createPluginBesideServer;" },
    }),
  ]);
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  writeNotices(
    ROOT,
    [...inputs, ...Object.keys(PACKAGE_FILES).map((name) => `node_modules/${name}`)],
    path.join(folder, "NOTICES.txt"),
  );
  writeJson(path.join(plugin, "package.json"), { name: manifest.name, version: manifest.version, main: "plugin.cjs" });
  writeJson(path.join(folder, "package.json"), extensionManifest());
  for (const file of ["client/README.md", "client/icon.png", "LICENSE"])
    fs.copyFileSync(path.join(ROOT, file), path.join(folder, path.basename(file)));

  if (isForDebugging) fs.symlinkSync(path.join(ROOT, "dist"), path.join(folder, "dist"), "junction");
  else fs.cpSync(path.join(ROOT, "dist"), path.join(folder, "dist"), { recursive: true, filter: isForServer });
  for (const [name, wanted] of Object.entries(PACKAGE_FILES)) {
    const [from, to] = [path.join(ROOT, "node_modules", name), path.join(folder, "node_modules", name)];
    for (const file of fs.readdirSync(from, { recursive: true, encoding: "utf8" }))
      if (wanted.test(file.replaceAll(path.sep, "/"))) fs.cpSync(path.join(from, file), path.join(to, file));
  }
}

function isForServer(file: string): boolean {
  return !/^(plugin\.cjs|library\b)/.test(path.relative(path.join(ROOT, "dist"), file));
}

function writeJson(file: string, value: object): void {
  fs.writeFileSync(file, JSON.stringify(value, undefined, 2));
}
