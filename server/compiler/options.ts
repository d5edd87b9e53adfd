import { asStrings, isObject, type JsonObject } from "../../shared/base/json.ts";
import { validOptions } from "../../shared/config/compiler-options.ts";
import { optionsPart, type ProjectConfig } from "../../shared/config/project-config.ts";

const EMIT_OPTIONS = new Map([
  ["target", /^es(5|6|201[5-9]|202[0-5]|next)$/i],
  ["module", /^(commonjs|es(6|2015|2020|2022|next)|preserve)$/i],
  ...["sourceMap", "inlineSourceMap", "inlineSources", "removeComments"].map((name) => [name, "boolean"] as const),
] as [string, RegExp | "boolean"][]);
/** A project may set these, but they need a configuration file to be relative to, or have no effect here. */
const PROJECT_ONLY = ["paths", "baseUrl", "rootDirs", "jsxPrecompileSkipElements"];
const AFFECTING_EMIT =
  /^(jsx(Factory|FragmentFactory|ImportSource)?|experimentalDecorators|emitDecoratorMetadata|useDefineForClassFields|verbatimModuleSyntax)$/;

export interface Options {
  checking: JsonObject;
  emitting: JsonObject;
}

/** Throws a TypeError that names the first option that is not supported or has a wrong value. */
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

/** A project's scope with a call's options over its own. `types` are resolved as if `rootFile` imported them. */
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
  return { ...config, ...optionsPart(merged), types };
}

/** The options of the transpiler. */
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
