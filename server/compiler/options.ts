import { asStrings, isObject, type JsonObject } from "../../shared/base/json.ts";
import { validOptions } from "../../shared/config/compiler-options.ts";
import { configFromOptions, type ProjectConfig } from "../../shared/config/project-config.ts";

const EMIT_OPTIONS = new Map([
  ["target", /^es(5|6|201[5-9]|202[0-5]|next)$/i],
  ["module", /^(commonjs|es(6|2015|2020|2022|next)|preserve)$/i],
  ...["sourceMap", "inlineSourceMap", "inlineSources", "removeComments"].map((name) => [name, "boolean"] as const),
] as [string, RegExp | "boolean"][]);
/**
 * The options that a project may set but an API call may not: they are relative to a configuration file, or have no
 * effect here.
 */
const PROJECT_ONLY = ["paths", "baseUrl", "rootDirs", "jsxPrecompileSkipElements"];
const AFFECTING_EMIT =
  /^(jsx(Factory|FragmentFactory|ImportSource)?|experimentalDecorators|emitDecoratorMetadata|useDefineForClassFields|verbatimModuleSyntax)$/;

export interface Options {
  checking: JsonObject;
  emitting: JsonObject;
}

/**
 * Validates an API call's compiler options, and splits them into those for checking and those for emitting. Throws a
 * TypeError for the first option that is unsupported or has an invalid value.
 */
export function readOptions(given: unknown = {}): Options {
  if (!isObject(given)) throw new TypeError("The compiler options must be an object.");
  const refuse = (name: string): never => {
    throw new TypeError(
      `The compiler option "${name}" is not supported. The type CompilerOptions lists those that are.`,
    );
  };
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  const emitting = entries.filter(([name]) => EMIT_OPTIONS.has(name));
  for (const [name, value] of emitting) {
    const rule = EMIT_OPTIONS.get(name)!;
    const isValid = rule === "boolean" ? typeof value === rule : typeof value === "string" && rule.test(value);
    if (!isValid) throw new TypeError(`The compiler option "${name}" cannot be ${JSON.stringify(value)}.`);
  }
  const rest = entries.filter(([name]) => !EMIT_OPTIONS.has(name) && (!PROJECT_ONLY.includes(name) || refuse(name)));
  const checking = validOptions(Object.fromEntries(rest), (name, message, isWrong) => {
    if (isWrong) throw new TypeError(message);
    refuse(name);
  });
  return { checking, emitting: Object.fromEntries(emitting) };
}

/**
 * Returns `config` with an API call's options overriding its own. `types` are resolved as if `rootFile` imported them.
 */
export function withOptions(config: ProjectConfig, { checking }: Options, rootFile: string): ProjectConfig {
  const merged = {
    ...config.compilerOptions,
    lib: config.lib,
    jsxImportSourceTypes: config.jsx.typesSource,
    ...checking,
  };
  const types = checking.types
    ? asStrings(checking.types).map((specifier) => ({ specifier, file: rootFile, start: 0, end: 0 }))
    : config.types;
  return { ...config, ...configFromOptions(merged), types };
}

/**
 * Returns the transpiler's options: the defaults, the checker's options that affect output, and the call's emit
 * options.
 */
export function emitOptions(checkerOptions: JsonObject, { emitting }: Options): JsonObject {
  const inherited = Object.entries(checkerOptions).filter(([name]) => AFFECTING_EMIT.test(name));
  return {
    target: "es2023",
    module: "esnext",
    sourceMap: true,
    inlineSources: true,
    ...Object.fromEntries(inherited),
    ...emitting,
  };
}
