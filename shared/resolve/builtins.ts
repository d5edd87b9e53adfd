import { builtinModules } from "node:module";

const BARE = new Set(builtinModules.filter((name) => !name.startsWith("node:")));
/** These exist only with the prefix, and some only in a later Node than the one that runs us. */
const PREFIXED = ["test", "test/reporters", "sea", "sqlite"];

export const NODE_BUILTINS = [...BARE, ...PREFIXED]
  .filter((name) => !name.startsWith("_"))
  .map((name) => `node:${name}`);

/** The `node:` name of a built-in module that is written with or without its prefix. */
export function builtinOf(specifier: string): string | undefined {
  if (BARE.has(specifier)) return `node:${specifier}`;
  const name = specifier.startsWith("node:") ? specifier.slice(5) : "";
  return BARE.has(name) || PREFIXED.includes(name) ? specifier : undefined;
}
