import { createRequire } from "node:module";
import path from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { errorCode } from "../../shared/base/problem.ts";
import { stampOf, statOf } from "../../shared/files/read.ts";

export const VERSION: string = manifest.version;

/** The folder of the running bundle. The build puts all bundles directly into this folder. */
export const DIST_FOLDER = path.dirname(import.meta.filename);

/** Resolves and loads the dependencies that are too large to bundle. */
export const installed: NodeJS.Require = createRequire(import.meta.filename);

/** Returns a string that identifies this build and installation. It differs even between builds of the same version. */
export function buildStamp(): string {
  return `${VERSION} ${DIST_FOLDER} ${stampOf(statOf(path.join(DIST_FOLDER, "main.cjs")))}`;
}

export function tryResolve(from: NodeJS.Require, name: string): string | undefined {
  try {
    return from.resolve(name);
  } catch (error) {
    if (errorCode(error) === "MODULE_NOT_FOUND") return undefined;
    throw error;
  }
}
