import intersects from "semver/ranges/intersects.js";
import validRange from "semver/ranges/valid.js";
import { asObject, asString, isObject, type JsonObject } from "../base/json.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";

/** The `overrides` of the `package.json` at a workspace's root. */
export class Overrides {
  constructor(private readonly manifest: JsonObject = {}) {}

  /** Returns the value that replaces `range` in the dependencies of the package `parent`, if an override applies. */
  of(name: string, range: string, parent: { name: string; version: string }): string | undefined {
    const top = asObject(this.manifest.overrides);
    const rule = ruleFor(asObject(ruleFor(top, parent.name, parent.version)), name, range) ?? ruleFor(top, name, range);
    const value = asString(isObject(rule) ? rule["."] : rule);
    if (!value?.startsWith("$")) return value;
    // `$name` refers to the range of that package in the root's own dependencies.
    const { dependencies, devDependencies } = this.manifest;
    return asString({ ...asObject(devDependencies), ...asObject(dependencies) }[value.slice(1)]);
  }
}

/** Finds the override for a package. A key is a name, or `name@range` to override only some versions. */
function ruleFor(rules: JsonObject, name: string, range: string): unknown {
  return Object.entries(rules).find(([key]) => {
    const wanted = parsePackageSpecifier(key);
    if (wanted?.name !== name) return false;
    return !wanted.range || (validRange(range) && validRange(wanted.range) && intersects(range, wanted.range));
  })?.[1];
}
