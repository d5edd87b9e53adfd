import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { installed, tryResolve } from "../../base/installation.ts";

/** TypeScript 7's executable for this platform. An extension built for all platforms has none. */
export function findNativeBinary(): string | undefined {
  // Under pnpm, only TypeScript's own package can see its platform packages.
  const typescript = tryResolve(installed, "typescript-native/package.json");
  const manifest = tryResolve(
    typescript ? createRequire(typescript) : installed,
    `@typescript/typescript-${process.platform}-${process.arch}/package.json`,
  );
  const binary = manifest && path.join(path.dirname(manifest), "lib", process.platform === "win32" ? "tsc.exe" : "tsc");
  return binary && fs.existsSync(binary) ? binary : undefined;
}
