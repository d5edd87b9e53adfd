/** Packages the VS Code extension from a built `dist/`. With `--debug`, it only writes the folder that F5 runs. */
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import manifest from "../package.json" with { type: "json" };
import { addBinaries, TARGETS } from "./vsix-binary.ts";
import { layOutExtension, ROOT } from "./vsix-contents.ts";
import { npm } from "./vsix-npm.ts";

/**
 * vsce is fetched on demand, because as a dependency it would add 270 packages to every install. Version 4 needs Node
 * 22.
 */
const VSCE = "@vscode/vsce@3.9.2";

const { target, out, debug } = parseArgs({
  options: { target: { type: "string" }, out: { type: "string" }, debug: { type: "boolean", default: false } },
}).values;
if (target !== undefined && !TARGETS.includes(target)) {
  console.error(`There is no target "${target}". The targets are ${TARGETS.join(", ")}.`);
  process.exit(2);
}
if (target && !target.startsWith("win32") && process.platform === "win32") {
  console.error(`Windows cannot mark the binary for ${target} as executable. Build it on Linux or macOS.`);
  process.exit(2);
}

const folder = path.join(ROOT, ".scratch", debug ? "extension" : "vsix");
fs.rmSync(folder, { recursive: true, force: true });
await layOutExtension(folder, debug);
if (!debug) {
  if (target) addBinaries(folder, target);
  const name = [manifest.name, target, manifest.version].filter(Boolean).join("-");
  pack(path.resolve(out ?? path.join(ROOT, `${name}.vsix`)));
}

function pack(file: string): void {
  // vsce packs only the node_modules that `npm list` reports, so the manifest must list each package as a dependency.
  const manifestFile = path.join(folder, "package.json");
  const modules = path.join(folder, "node_modules");
  const dependencies = fs
    .readdirSync(modules)
    .flatMap((name) =>
      name.startsWith("@") ? fs.readdirSync(path.join(modules, name)).map((inner) => `${name}/${inner}`) : name,
    )
    .map((name) => [name, "*"]);
  const extension = JSON.parse(fs.readFileSync(manifestFile, "utf8")) as object;
  fs.writeFileSync(manifestFile, JSON.stringify({ ...extension, dependencies: Object.fromEntries(dependencies) }));
  fs.writeFileSync(path.join(folder, ".vscodeignore"), "**/*.map\n");

  const options = ["--allow-missing-repository", "--no-yarn", "--out", file, ...(target ? ["--target", target] : [])];
  npm(
    ["exec", "--yes", "--prefer-offline", "--ignore-scripts", "--package", VSCE, "--", "vsce", "package", ...options],
    folder,
  );
  console.log(`${path.relative(".", file)} (${(fs.statSync(file).size / 1e6).toFixed(1)} MB)`);
}
