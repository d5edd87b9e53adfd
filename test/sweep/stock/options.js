// The compiler options and globals under which stock TypeScript reads a file, much as Deno or tsc would.
import fs from "node:fs";
import path from "node:path";
import { parse } from "jsonc-parser";
import ts from "typescript";
import { REPOSITORY } from "../../support/programs.js";
import { isInside } from "../project.js";

const NODE_TYPES = path.join(REPOSITORY, "node_modules", "node-types", "index.d.ts");
const DENO_DEFAULTS = { strict: true, noImplicitOverride: true, isolatedModules: true, moduleDetection: "force" };
const FIXED = {
  target: "esnext",
  module: "preserve",
  moduleResolution: "bundler",
  allowJs: true,
  allowImportingTsExtensions: true,
  resolveJsonModule: true,
  skipLibCheck: true,
  noEmit: true,
  types: [],
};

/** Writes the output of `deno types` to a file that can be loaded together with TypeScript's own libraries. */
export async function writeDenoTypes(sandbox) {
  const file = path.join(sandbox.temp, "deno.d.ts");
  const { stdout } = await sandbox.deno("types");
  fs.writeFileSync(file, stdout.replace(/^\/\/\/ <reference (no-default-lib|lib="deno).*/gm, ""));
  return file;
}

/** `{ json, globals }`: the `compilerOptions` as a tsconfig has them, and the files that declare the globals. */
export function optionsFor(file, project, denoTypes) {
  const around = (pattern) =>
    [...project.configurations]
      .filter(([each]) => pattern.test(path.basename(each)) && isInside(path.dirname(each), file))
      .sort(([one], [other]) => one.length - other.length)
      .map(([, text]) => parse(text)?.compilerOptions ?? {});
  const [deno, tsconfig] = [around(/^deno\./), around(/^[tj]sconfig\./).at(-1)];
  if (deno.length === 0 && tsconfig) return { json: { ...tsconfig, ...FIXED }, globals: [NODE_TYPES] };
  const { lib = [], jsx = "react", ...given } = Object.assign({}, ...deno);
  const json = {
    ...DENO_DEFAULTS,
    ...given,
    ...FIXED,
    lib: ["esnext", ...lib.filter((name) => !name.startsWith("deno"))],
    jsx: jsx === "precompile" ? "react-jsx" : jsx,
  };
  return { json, globals: [denoTypes, NODE_TYPES] };
}

export const compilerOptionsOf = (json, root) => ts.convertCompilerOptionsFromJson(json, root).options;
