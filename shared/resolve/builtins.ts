import { builtinModules } from "node:module";

const BARE = new Set(builtinModules.filter((name) => !name.startsWith("node:")));
/** These modules exist only with the `node:` prefix, and some only in a newer Node than the one running urlsense. */
const PREFIXED = ["test", "test/reporters", "sea", "sqlite"];

export const NODE_BUILTINS = [...BARE, ...PREFIXED]
  .filter((name) => !name.startsWith("_"))
  .map((name) => `node:${name}`);

/**
 * Returns the `node:` name of a built-in module, written with or without the prefix. Undefined for other specifiers.
 */
export function builtinOf(specifier: string): string | undefined {
  if (BARE.has(specifier)) return `node:${specifier}`;
  const name = specifier.startsWith("node:") ? specifier.slice(5) : "";
  return BARE.has(name) || PREFIXED.includes(name) ? specifier : undefined;
}
