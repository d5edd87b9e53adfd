/** Netlify's Edge Functions, as its build finds and bundles them. */
import path from "node:path";
import { asObject, asString } from "../base/json.ts";
import type { Claim, Platform } from "../config/platform.ts";
import type { Disk } from "../files/disk.ts";
import { ancestors, isInside, slashed } from "../files/paths.ts";
import { readJsonFile } from "../syntax/json-file.ts";
import { readTomlFile, type TomlFile } from "../syntax/toml-file.ts";

const USUAL_FOLDER = "netlify/edge-functions";
const PACKAGE = "@netlify/edge-functions";

export const NETLIFY: Platform = {
  name: "Netlify",
  runtime: "deno",
  lacksRegistries: true,
  hosts: ["edge.netlify.com"],
  globals: {
    Netlify: `declare var Netlify: {
  /** The context of the request that is being handled. Import "${PACKAGE}" for its type. */
  context: any;
  /** The site's environment variables. */
  env: {
    get(name: string): string | undefined;
    has(name: string): boolean;
    set(name: string, value: string): void;
    delete(name: string): void;
    toObject(): Record<string, string>;
  };
};`,
  },
  provides: (specifier) =>
    specifier === PACKAGE || specifier === "netlify:edge" ? { name: PACKAGE, range: "", subpath: "." } : undefined,
  claim(file, disk) {
    for (const folder of disk.foldersWith("netlify.toml", path.dirname(file))) {
      const toml = readTomlFile(disk.stat(path.join(folder, "netlify.toml")));
      const claim = toml && configuredClaim(file, folder, toml, disk);
      if (claim) return claim;
    }
    if (!file.includes("edge-functions")) return undefined;
    const usual = [...ancestors(path.dirname(file))].find((folder) => slashed(folder).endsWith(`/${USUAL_FOLDER}`));
    return usual ? { reason: `it is in ${USUAL_FOLDER}`, folders: [usual], seesPackages: true } : undefined;
  },
};

function configuredClaim(file: string, site: string, toml: TomlFile, disk: Disk): Claim | undefined {
  const [build, functions] = [asObject(toml.value.build), asObject(toml.value.functions)];
  // Paths in `netlify.toml` are relative to the folder in `build.base`, even with a leading slash. In a monorepo that
  // base may be set outside `netlify.toml`, so the site's folder and each folder above it are tried too.
  const bases = [path.join(site, asString(build.base) ?? ""), ...ancestors(site)];
  const find = (written: string) =>
    bases.map((base) => path.join(base, written)).find((each) => disk.kindOf(each) !== "absent");
  const named = asString(build.edge_functions) || undefined;
  const folder = find(named ?? USUAL_FOLDER);
  if (!folder || !isInside(folder, file)) return undefined;
  const written = asString(functions.deno_import_map ?? asObject(functions["*"]).deno_import_map) || undefined;
  const mapFile = written && find(written);
  const importMap = mapFile ? readJsonFile(disk.stat(mapFile)) : undefined;
  const missing =
    written && !importMap
      ? [toml.warningAt(written, `There is no import map "${written}". Fix the path, or remove it.`)]
      : [];
  return {
    reason: named ? "it is in the folder that netlify.toml names for edge functions" : `it is in ${USUAL_FOLDER}`,
    folders: [folder],
    importMap,
    seesPackages: true,
    problems: [...toml.problems, ...missing],
  };
}
