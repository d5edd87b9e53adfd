/** Supabase's Edge Functions, as its CLI finds and deploys them. */
import path from "node:path";
import { asObject, asString } from "../base/json.ts";
import type { Claim, Platform } from "../config/platform.ts";
import type { Disk } from "../files/disk.ts";
import { isInside, slashed, urlOfPath } from "../files/paths.ts";
import { SCRIPTS, walk } from "../files/walk.ts";
import { applyImportMap, EMPTY_IMPORT_MAP, parseImportMap } from "../syntax/import-map.ts";
import { type ConfigProblem, type JsonFile, readJsonFile } from "../syntax/json-file.ts";
import { readTomlFile } from "../syntax/toml-file.ts";

const SLUG = /^[A-Za-z][\w-]*$/;
const DENO_CONFIGS = ["deno.json", "deno.jsonc"];
const TEST_FILE = /(^|[._-])(test|spec)\.[mc]?[jt]sx?$/;

export const SUPABASE: Platform = {
  name: "Supabase",
  runtime: "deno",
  hosts: [],
  globals: {
    EdgeRuntime: `declare namespace EdgeRuntime {
  /** Keeps the function alive after its response is sent, until the promise settles. */
  function waitUntil<T>(promise: Promise<T>): Promise<T>;
  function scheduleTermination(): void;
  function applySupabaseTag(from: Request, to: Request): void;
  function getRuntimeMetrics(): Promise<any>;
  const userWorkers: any;
}
declare function addEventListener(type: "beforeunload", listener: (event: CustomEvent<any>) => unknown): void;`,
    Supabase: `declare namespace Supabase.ai {
  /** A model, such as "gte-small". */
  class Session {
    constructor(model: string);
    run(prompt: string | object, options?: { mean_pool?: boolean; normalize?: boolean; stream?: boolean; timeout?: number; mode?: string; signal?: AbortSignal }): any;
  }
}`,
  },
  claim(file, disk) {
    const configured = disk.foldersWith(path.join("supabase", "config.toml"), path.dirname(file));
    const usual = file.lastIndexOf(path.join(path.sep, "supabase", "functions", path.sep));
    for (const folder of usual < 0 ? configured : [file.slice(0, usual + 1), ...configured]) {
      const claim = new Functions(path.join(folder, "supabase"), disk).claim(file);
      if (claim) return claim;
    }
    return undefined;
  },
};

/**
 * The functions of one Supabase project. The constructor reads `config.toml`, so a callback that runs later must create
 * a new instance to see the current file.
 */
class Functions {
  readonly #folder: string;
  readonly #toml;

  /** `home` is the `supabase` folder. */
  constructor(
    private readonly home: string,
    private readonly disk: Disk,
  ) {
    this.#folder = path.join(home, "functions");
    this.#toml = readTomlFile(disk.stat(path.join(home, "config.toml")));
  }

  claim(file: string): Claim | undefined {
    const name = this.#functionOf(file);
    if (name === undefined && !isInside(this.#folder, file)) return undefined;
    const claim = name === undefined ? this.#sharedClaim() : this.#functionClaim(name);
    if (!TEST_FILE.test(path.basename(file))) return claim;
    // A test is not deployed, and it may be run by Vitest or Jest instead of Deno.
    const { dependencies, devDependencies } = this.#json(this.home, "..", "package.json")?.value ?? {};
    const declared = { ...asObject(dependencies), ...asObject(devDependencies) };
    const runnerTypes = declared.vitest ? "vitest/globals" : declared.jest ? "@types/jest" : undefined;
    return { ...claim, unit: undefined, seesPackages: runnerTypes !== undefined, runnerTypes };
  }

  #functionOf(file: string): string | undefined {
    // A function includes its entry point's folder, unless that folder is outside `supabase/` or contains `functions/`.
    // Such a folder also holds other functions or the site's own code.
    const containsFile = (entry: string) => {
      const folder = path.dirname(entry);
      return (
        entry === file || (isInside(this.home, folder) && !isInside(folder, this.#folder) && isInside(folder, file))
      );
    };
    const [first = ""] = path.relative(this.#folder, file).split(path.sep);
    return (
      [...(this.#isFunction(first) ? [first] : []), ...this.#configured()]
        .filter((name) => containsFile(this.#entryOf(name)))
        .sort((a, b) => path.dirname(this.#entryOf(b)).length - path.dirname(this.#entryOf(a)).length)[0] ??
      (this.#isFunction(first) ? first : undefined)
    );
  }

  #functionClaim(name: string): Claim {
    const entry = this.#entryOf(name);
    const [beside, own] = [path.dirname(entry), path.join(this.#folder, name)];
    const problems: ConfigProblem[] = [...(this.#toml?.problems ?? [])];
    const written = this.#setting(name, "import_map");
    const named = written === undefined ? undefined : this.#json(this.home, written);
    if (written && !named)
      problems.push(
        this.#toml!.warningAt(
          written,
          `There is no import map "${written}". The path must be relative to ${this.home}.`,
        ),
      );
    const found =
      named ??
      [beside, own].flatMap((folder) => DENO_CONFIGS.map((each) => this.#json(folder, each))).find(Boolean) ??
      this.#json(own, "import_map.json") ??
      this.#json(this.#folder, "import_map.json");
    const isOwnConfig =
      found && DENO_CONFIGS.includes(path.basename(found.file)) && isInside(path.dirname(found.file), entry);
    const map = found && this.#followed(found);
    const hasPackages = !found && this.disk.isFile(path.join(beside, "package.json"));
    return {
      reason: `it is part of the Supabase function "${name}"`,
      folders: isInside(this.#folder, entry) ? [this.#folder] : [beside, this.#folder],
      configFolder: beside,
      importMap: isOwnConfig && !named ? undefined : map,
      seesPackages: hasPackages,
      problems,
      sharedFiles: () => new Functions(this.home, this.disk).#sharedFiles(),
      unit: {
        name: `the function "${name}"`,
        entry,
        whyUnmapped: (specifier, importer) => {
          const deployed = map ? parseImportMap(map.value, urlOfPath(map.file), () => {}) : EMPTY_IMPORT_MAP;
          if (hasPackages || applyImportMap(deployed, specifier, urlOfPath(importer)).kind !== "bare") return undefined;
          const location = slashed(path.relative(path.dirname(this.home), map?.file ?? path.join(beside, "deno.json")));
          return `Supabase deploys the function "${name}" with ${map ? "only its own" : "no"} import map. Add the name to ${location}.`;
        },
      },
    };
  }

  #sharedClaim(): Claim {
    return {
      reason: "it is in supabase/functions",
      folders: [this.#folder],
      problems: this.#toml?.problems,
      sharedFiles: () => new Functions(this.home, this.disk).#sharedFiles(),
      allUnitClaims: () => {
        return new Functions(this.home, this.disk).#allClaims();
      },
    };
  }

  #allClaims(): Claim[] {
    const found = this.disk.list(this.#folder).folders.filter((name) => this.#isFunction(name));
    return [...new Set([...found, ...this.#configured()])].map((name) => this.#functionClaim(name));
  }

  #sharedFiles(): string[] {
    const isShared = (folder: string) => this.#functionOf(path.join(folder, "index.ts")) === undefined;
    return [...walk(this.disk, this.#folder, { enter: isShared, wanted: SCRIPTS })].filter(
      (file) => !TEST_FILE.test(path.basename(file)),
    );
  }

  #isFunction(name: string): boolean {
    const marks = ["index.ts", ...DENO_CONFIGS].map((each) => path.join(this.#folder, name, each));
    return SLUG.test(name) && (this.#configured().includes(name) || marks.some((file) => this.disk.isFile(file)));
  }

  #configured(): string[] {
    return Object.keys(asObject(this.#toml?.value.functions));
  }

  #entryOf(name: string): string {
    return path.resolve(this.home, this.#setting(name, "entrypoint") ?? `functions/${name}/index.ts`);
  }

  #setting(name: string, key: string): string | undefined {
    return asString(asObject(asObject(this.#toml?.value.functions)[name])[key]) || undefined;
  }

  /**
   * If `map` is a `deno.json` without `imports` and `scopes`, returns the file in its `importMap`. Otherwise, `map`.
   */
  #followed(map: JsonFile): JsonFile {
    const { imports, scopes, importMap } = map.value;
    return (!imports && !scopes && typeof importMap === "string" && this.#json(map.file, "..", importMap)) || map;
  }

  #json(...parts: string[]): JsonFile | undefined {
    return readJsonFile(this.disk.stat(path.resolve(...parts)));
  }
}
