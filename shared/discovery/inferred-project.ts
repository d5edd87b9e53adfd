/** Configures inferred projects, which hold the files that no `deno.json`, tsconfig or page covers. */
import path from "node:path";
import { BROWSER_DEFAULTS } from "../config/compiler-options.ts";
import { type DenoWorkspace, emptyConfigIn, enclosingWorkspace, readWorkspace } from "../config/deno-workspace.ts";
import { BROWSER_LIB, configFromOptions, type ProjectConfig } from "../config/project-config.ts";
import type { Disk } from "../files/disk.ts";
import { addPackage, addRootManifest } from "./deno-project.ts";

/** Adds the globals of both browsers and Deno, because unconfigured JavaScript may be written for either. */
export function useBrowserAndDeno(config: ProjectConfig): void {
  Object.assign(config, configFromOptions({ ...BROWSER_DEFAULTS, lib: [...BROWSER_LIB, "deno.ns"] }));
  config.hasNodeInterop = false;
}

/** Configures a runtime such as k6, which has only ECMAScript's globals and strips types without checking them. */
export function useBareRuntime(config: ProjectConfig): void {
  config.compilerOptions = { ...config.compilerOptions, isolatedModules: false, noImplicitOverride: false };
  config.lib = ["esnext"];
  config.hasNodeInterop = false;
}

/**
 * Lets a project import the dependencies of the `package.json` in a folder, and the other packages of its workspace.
 */
export function addPackages(disk: Disk, config: ProjectConfig, folder: string): void {
  const read = (root: DenoWorkspace["root"]) => readWorkspace(disk, root);
  const workspace = enclosingWorkspace(disk, folder, read) ?? read(emptyConfigIn(folder));
  config.usesNodeModules = true;
  addRootManifest(disk, config, workspace);
  const others = [path.dirname(workspace.root.file), ...workspace.members.map((member) => member.folder)];
  for (const each of new Set([folder, ...others])) addPackage(disk, config, { folder: each, denoJson: undefined });
}
