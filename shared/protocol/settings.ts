import { asObject, asString, asStrings, isObject } from "../base/json.ts";

export const ENGINES = ["auto", "native", "classic"] as const;

export interface CompilerSetting {
  module: string;
  extensions?: string[];
  mediaTypes?: string[];
}

export interface Settings {
  engine: (typeof ENGINES)[number];
  autoDownload: boolean;
  allowHosts: string[];
  importMap: string | undefined;
  config: string | undefined;
  cacheDir: string | undefined;
  enablePaths: string[];
  disablePaths: string[];
  compilers: CompilerSetting[];
  lint: boolean;
  typeAwareLint: boolean;
  lookUpVersions: boolean;
  denoPath: string | undefined;
  testArgs: string[];
}

interface Declaration<Value> {
  /** The setting's JSON Schema, in the form that the VS Code extension's manifest uses. */
  schema: { type: string; enum?: readonly string[]; items?: { type: string } & Record<string, unknown> };
  description: string;
  default: Value;
  /** Returns the value, or undefined if the value has the wrong type. */
  read(value: unknown): Value | undefined;
  /** If true, an untrusted workspace is not allowed to change this setting. */
  restricted?: true;
}

const path = { schema: { type: "string" }, default: undefined, read: asString };
const flag = {
  schema: { type: "boolean" },
  read: (value: unknown) => (typeof value === "boolean" ? value : undefined),
};
const list = {
  schema: { type: "array", items: { type: "string" } },
  default: [],
  read: (value: unknown) => (Array.isArray(value) ? asStrings(value) : undefined),
};

/**
 * The only declaration of each setting. The extension's manifest is generated from it, and a test checks that the table
 * in the docs matches it.
 */
export const SETTINGS: { [Name in keyof Settings]: Declaration<Settings[Name]> } = {
  engine: {
    schema: { type: "string", enum: ENGINES },
    description:
      "The TypeScript version to use: `native` is TypeScript 7 and `classic` is TypeScript 6. `auto` uses TypeScript 7 if it runs on this machine, and otherwise TypeScript 6.",
    default: "auto",
    read: (value) => ENGINES.find((engine) => engine === value),
  },
  autoDownload: {
    ...flag,
    description: "Download missing modules from allowed hosts when a file is opened or saved in the editor.",
    default: true,
  },
  allowHosts: {
    ...list,
    description:
      "Hosts that urlsense may download from, in addition to the default CDNs and your registries. Write each as `host` or `host:port`.",
    restricted: true,
  },
  importMap: {
    ...path,
    description: "The path or URL of an import map to use instead of the one that urlsense finds automatically.",
  },
  config: {
    ...path,
    description: "The path of a `deno.json` to use instead of the one that urlsense finds automatically.",
  },
  cacheDir: {
    ...path,
    description: "The location of Deno's cache, where downloaded modules are stored. Overrides `DENO_DIR`.",
    restricted: true,
  },
  enablePaths: {
    ...list,
    description: "Folders and files to treat as Deno code even though they have no `deno.json`.",
  },
  disablePaths: { ...list, description: "Folders and files that urlsense should not handle." },
  compilers: {
    schema: {
      type: "array",
      items: {
        type: "object",
        required: ["module"],
        properties: { module: path.schema, extensions: list.schema, mediaTypes: list.schema },
      },
    },
    description:
      "Custom compilers for other file types, such as CoffeeScript. Write each as `{ module, extensions, mediaTypes }`.",
    default: [],
    read: readCompilers,
    restricted: true,
  },
  lint: {
    ...flag,
    description: "Show warnings from Deno's lint rules as you type, in Deno projects.",
    default: true,
  },
  typeAwareLint: {
    ...flag,
    description:
      "When a file is saved, also run the lint rules that need type information, such as the rule for unawaited promises.",
    default: false,
  },
  lookUpVersions: {
    ...flag,
    description:
      "Check the package registries once a day for newer, yanked and deprecated versions of your dependencies.",
    default: true,
  },
  denoPath: {
    ...path,
    description: "The path of the Deno executable that runs tests and tasks. Overrides the `deno` on your `PATH`.",
    restricted: true,
  },
  testArgs: {
    ...list,
    description: "Arguments for `deno test`. They replace the default, `--allow-all --no-check`.",
    restricted: true,
  },
};

/** The file extensions that a custom compiler handles, in lower case and with a leading dot. */
export function claimedExtensions({ extensions }: CompilerSetting): string[] {
  return asStrings(extensions)
    .filter(Boolean)
    .map((extension) => extension.toLowerCase().replace(/^\.?/, "."));
}

function readCompilers(value: unknown): CompilerSetting[] | undefined {
  if (!Array.isArray(value) || !value.every((item) => isObject(item) && typeof item.module === "string")) return;
  return value.map(({ module, extensions, mediaTypes }) => ({
    module,
    extensions: asStrings(extensions),
    mediaTypes: asStrings(mediaTypes),
  }));
}

/**
 * Merges the settings from several sources, where later sources override earlier ones. A value of the wrong type is
 * skipped and reported in `warnings`.
 */
export function readSettings(...sources: unknown[]): { settings: Settings; warnings: string[] } {
  const settings: Record<string, unknown> = {};
  const warnings: string[] = [];
  for (const [name, declaration] of Object.entries(SETTINGS)) {
    settings[name] = declaration.default;
    for (const source of sources) {
      const given = asObject(source)[name];
      if (given === undefined || given === null || given === "") continue;
      const value = declaration.read(given);
      if (value !== undefined) settings[name] = value;
      else warnings.push(`The setting "${name}" is ignored: it must be ${describe(declaration.schema)}.`);
    }
  }
  return { settings: settings as unknown as Settings, warnings };
}

function describe({ type, enum: choices, items }: Declaration<unknown>["schema"]): string {
  if (choices) return `one of ${choices.map((choice) => `"${choice}"`).join(", ")}`;
  if (items) return `a list of ${items.type}s`;
  return type === "boolean" ? "true or false" : `a ${type}`;
}
