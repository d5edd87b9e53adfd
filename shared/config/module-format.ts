import path from "node:path";
import type { Disk } from "../files/disk.ts";
import { ancestors } from "../files/paths.ts";
import { readPackageJson } from "./package-json.ts";

/** Returns the `type` of the nearest `package.json` above a file. */
export function packageTypeOf(file: string, disk: Disk): "module" | "commonjs" | undefined {
  for (const folder of ancestors(path.dirname(file))) {
    const manifest = readPackageJson(disk.stat(path.join(folder, "package.json")));
    if (manifest) return manifest.type === "module" || manifest.type === "commonjs" ? manifest.type : undefined;
  }
  return undefined;
}

/** Whether Node treats a file as an ES module, judging by its extension or else by its package's `type`. */
export function isEsModule(file: string, disk: Disk): boolean {
  const flavour = /\.([mc])[jt]s$/.exec(file)?.[1];
  return flavour ? flavour === "m" : packageTypeOf(file, disk) === "module";
}

export type PackageType = "module" | "commonjs";
