import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { asObject } from "../../shared/base/json.ts";
import { readBytes } from "../../shared/files/read.ts";
import { installed, tryResolve } from "../base/installation.ts";

const PLATFORM = `${process.platform}-${process.arch}`;

/** Thrown when this installation lacks a linter's binary. The message is shown to the user. */
export class NoLinterError extends Error {}

function missing(what: string, name: string): NoLinterError {
  return new NoLinterError(
    `${what} is off, because this installation has no ${name} binary for ${PLATFORM}. Install urlsense with its ` +
      `optional dependencies, or the extension that is built for this platform. All other features work.`,
  );
}

/** Returns the folder of the optional dependency of `name` that is built for this platform, if it is installed. */
function platformPackage(name: string): string | undefined {
  const manifest = tryResolve(installed, `${name}/package.json`);
  if (!manifest) return undefined;
  const { optionalDependencies } = asObject(JSON.parse(String(readBytes(manifest))));
  // Under pnpm, the optional dependencies can be resolved only from the package itself.
  const found = Object.keys(asObject(optionalDependencies))
    .filter((each) => each.includes(PLATFORM))
    .flatMap((each) => tryResolve(createRequire(manifest), `${each}/package.json`) ?? []);
  return found[0] && path.dirname(found[0]);
}

export function assertLinterIsInstalled(): void {
  for (const name of ["oxlint", "oxc-parser"]) if (!platformPackage(name)) throw missing("Linting", name);
}

export function typeAwareBinary(): string {
  const folder = platformPackage("oxlint-tsgolint");
  const binary = folder && path.join(folder, process.platform === "win32" ? "tsgolint.exe" : "tsgolint");
  if (!binary || !fs.existsSync(binary)) throw missing("Type-aware linting", "tsgolint");
  return binary;
}
