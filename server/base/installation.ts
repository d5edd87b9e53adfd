import { createRequire } from "node:module";
import path from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { errorCode } from "../../shared/base/problem.ts";
import { stampOf, statOf } from "../../shared/files/read.ts";

export const VERSION: string = manifest.version;

/** The build puts every bundle directly into this folder. */
export const DIST_FOLDER = path.dirname(import.meta.filename);

/** Finds the dependencies that are too large to bundle. */
export const installed: NodeJS.Require = createRequire(import.meta.filename);

/** Differs for each build and each installation, also under the same version. */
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
