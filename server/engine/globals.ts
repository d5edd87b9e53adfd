import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import type { JsonObject } from "../../shared/base/json.ts";
import { describeError } from "../../shared/base/problem.ts";
import { sha256 } from "../../shared/base/url.ts";
import { writeReadOnly } from "../../shared/cache/read-only-copies.ts";
import { statePart } from "../../shared/files/folders.ts";
import { isInside } from "../../shared/files/paths.ts";
import { readBytes, stampOf, statOf } from "../../shared/files/read.ts";
import { denoOnPath } from "../base/deno-binary.ts";
import { DIST_FOLDER, installed } from "../base/installation.ts";
import type { Log } from "../base/log.ts";
import { DENO_PARTS, type DenoPart, splitDenoTypes } from "./deno-types.ts";

const BUNDLED = path.join(DIST_FOLDER, "types");
const DENO_DEFAULT_LIB = ["deno.window", "deno.unstable"];
/**
 * The name of a marker file in a folder of Deno's types. It exists if that Deno gives every module Node's globals, as
 * 2.9 does.
 */
const NODE_MARKER = "with-node";
/** The libraries that the bundled Node types reference. */
const NEEDED_BY_NODE = ["es2020", "esnext.disposable"];

/** Selects the declaration files that give a program its globals. */
export class Globals {
  #denoFolder: string | undefined;
  /** The folder to which the types of the user's installed Deno are written. */
  readonly #installedTypesFolder: string;

  constructor(
    state: string,
    private readonly log: Log,
  ) {
    this.#installedTypesFolder = statePart(state, "types");
  }

  /**
   * Converts a project's `lib` option (`configured`), and the libraries that its files reference, into compiler options
   * and a list of declaration files. The types of Node's modules are included in two cases: when `node` is among those
   * libraries (importing a `node:` module adds it), and when auto-import may suggest Node's modules. `hasOwnNode` means
   * that the project has its own `@types/node`. `libraries` is the `lib` folder of the project's own TypeScript 5, if
   * any.
   */
  select(
    configured: string[] | undefined,
    referenced: string[],
    { hasAutoImports, hasOwnNode, libraries }: { hasAutoImports: boolean; hasOwnNode: boolean; libraries?: string },
  ): { options: JsonObject; files: string[] } {
    const isOurs = (name: string) => name === "node" || name.startsWith("deno");
    const ours = [...(configured ?? DENO_DEFAULT_LIB), ...referenced].filter(isOurs);
    const parts = new Set(ours.flatMap(partsOf));
    const folder = parts.size ? this.denoFolder : "";
    const files = DENO_PARTS.flatMap((part) => (parts.has(part) ? [path.join(folder, `${part}.d.ts`)] : []));
    const hasNodeGlobals = parts.has("web") && fs.existsSync(path.join(folder, NODE_MARKER));
    const hasNodeModules = ours.includes("node") || (hasNodeGlobals && hasAutoImports);
    const theirs = (configured ?? []).filter((name) => !isOurs(name));
    const hasDenosDom = parts.size > 0 && !parts.has("web") && [...theirs, ...referenced].includes("dom");
    const modules = parts.has("web") || hasDenosDom ? "for-deno.d.ts" : "index.d.ts";
    if (hasOwnNode && parts.has("web")) files.push(path.join(BUNDLED, "beside-own-node.d.ts"));
    if (!hasOwnNode && (hasNodeGlobals || hasNodeModules))
      files.push(path.join(BUNDLED, "node", hasNodeModules ? modules : "globals-only.d.ts"));
    const lib = parts.size || !theirs.length ? [...new Set(["esnext", ...theirs])] : theirs;
    if (libraries && !parts.size) {
      const names = [...lib, ...referenced, ...(files.length ? NEEDED_BY_NODE : [])];
      return { options: { noLib: true }, files: [...libraryFiles(names, new Set(), libraries), ...files] };
    }
    const competing = referenced.filter((name) => /^(dom|webworker)/.test(name) && !lib.includes(name));
    if (!hasDenosDom && (!parts.has("web") || !competing.length)) return { options: { lib }, files };
    // The first declaration of a global takes precedence, and the libraries of the `lib` option always come first. So
    // list TypeScript's libraries as ordinary files instead, with those that the user's files reference after Deno's
    // types. Otherwise one file's reference to the DOM would remove Deno's `ReadableStream.from` for all other files.
    const seen = new Set<string>();
    if (!hasDenosDom && competing.includes("dom")) files.unshift(path.join(BUNDLED, "dom-overrides.d.ts"));
    const additions = hasDenosDom ? [path.join(BUNDLED, "dom-additions.d.ts")] : [];
    return {
      options: { noLib: true },
      files: [...additions, ...libraryFiles(lib, seen), ...files, ...libraryFiles(referenced, seen)],
    };
  }

  /**
   * Whether a file is one of our declaration files for the globals, or one of TypeScript's `lib.*.d.ts`. Such a file
   * must not become a program's root, or the globals would be declared twice.
   */
  isOursOrLibrary(file: string): boolean {
    return this.isOurs(file) || /typescript[^\\/]*[\\/]lib[\\/]lib\.[\w.]*d\.ts$/.test(file);
  }

  isOurs(file: string): boolean {
    return isInside(BUNDLED, file) || isInside(this.#installedTypesFolder, file);
  }

  /**
   * False if `files` include types of the user's installed Deno that have been deleted from urlsense's cache folder.
   * Only the first such file is checked.
   */
  areOnDisk(files: string[]): boolean {
    const installedFile = files.find((file) => isInside(this.#installedTypesFolder, file));
    return installedFile === undefined || fs.existsSync(installedFile);
  }

  /** The folder with the types of the user's installed Deno, or else with the types that are bundled with urlsense. */
  get denoFolder(): string {
    if (!this.#denoFolder || !fs.existsSync(this.#denoFolder))
      this.#denoFolder = this.#fromInstalledDeno() ?? path.join(BUNDLED, "deno");
    return this.#denoFolder;
  }

  #fromInstalledDeno(): string | undefined {
    const binary = denoOnPath();
    if (!binary) return undefined;
    const folder = path.join(
      this.#installedTypesFolder,
      `deno-${sha256(binary + stampOf(statOf(binary))).slice(0, 10)}`,
    );
    if (DENO_PARTS.every((part) => fs.existsSync(path.join(folder, `${part}.d.ts`)))) return folder;
    try {
      writeDenoTypes(binary, folder);
      return folder;
    } catch (error) {
      this.log.warn(
        `The bundled Deno types are used, because the types of ${binary} could not be loaded: ${describeError(error)}`,
      );
      return undefined;
    }
  }
}

/** Runs `deno types` and writes its output to `folder`, with one declaration file for each `DenoPart`. */
export function writeDenoTypes(binary: string, folder: string): void {
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1", NO_COLOR: "1" };
  const { stdout, stderr, error } = spawnSync(binary, ["types"], {
    encoding: "utf8",
    maxBuffer: 1 << 26,
    timeout: 10_000,
    env,
    windowsHide: true,
  });
  if (error || !stdout.includes("namespace Deno")) throw error ?? new Error(`"deno types" printed no types. ${stderr}`);
  if (stdout.includes(`<reference lib="node"`)) writeReadOnly(path.join(folder, NODE_MARKER), "");
  for (const [part, text] of Object.entries(splitDenoTypes(stdout)))
    writeReadOnly(path.join(folder, `${part}.d.ts`), text);
}

/** Returns the files of the given TypeScript libraries and of the libraries that they reference, dependencies first. */
function libraryFiles(
  names: string[],
  seen: Set<string>,
  folder = path.dirname(installed.resolve("typescript")),
): string[] {
  return names.flatMap((written) => {
    const has = (each: string) => fs.existsSync(path.join(folder, `lib.${each}.d.ts`));
    // Map aliases to existing files: `es6` is `es2015`, and names such as `esnext.array` moved into a year's library.
    const name =
      has(written) && !/^es[67]$/.test(written)
        ? written
        : written
            .replace(/^es6$/, "es2015")
            .replace(/^es7$/, "es2016")
            .replace(/^esnext\..*|^es202[2-9]$/, "esnext");
    const file = path.join(folder, `lib.${name.replace(/[^\w.]/g, "")}.d.ts`);
    const text = seen.size < seen.add(name).size ? readBytes(file)?.toString() : undefined;
    const referenced = [...(text?.matchAll(/^\/\/\/ <reference lib="(.*)"/gm) ?? [])].map((match) => match[1]!);
    return text === undefined ? [] : [...libraryFiles(referenced, seen, folder), file];
  });
}

function partsOf(lib: string): DenoPart[] {
  if (lib === "node") return [];
  if (lib === "deno.ns" || lib === "deno.net") return ["ns"];
  if (lib === "deno.unstable") return ["ns", "unstable"];
  if (lib === "deno.worker") return ["ns", "web", "worker"];
  return lib === "deno.window" || lib === "deno.desktop" ? ["ns", "web", "window"] : ["ns", "web"];
}
