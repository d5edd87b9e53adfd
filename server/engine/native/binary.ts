import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { installed, tryResolve } from "../../base/installation.ts";

/**
 * Returns TypeScript 7's executable for this platform. Returns undefined if it is not installed, as in the extension
 * that is built for all platforms.
 */
export function findNativeBinary(): string | undefined {
  // Under pnpm, the platform packages can be resolved only from TypeScript's own package.
  const typescript = tryResolve(installed, "typescript-native/package.json");
  const manifest = tryResolve(
    typescript ? createRequire(typescript) : installed,
    `@typescript/typescript-${process.platform}-${process.arch}/package.json`,
  );
  const binary = manifest && path.join(path.dirname(manifest), "lib", process.platform === "win32" ? "tsc.exe" : "tsc");
  return binary && fs.existsSync(binary) ? binary : undefined;
}
