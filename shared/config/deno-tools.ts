/** Reads the `lint`, `fmt` and `test` sections of `deno.json`, and decides which files each of those tools covers. */
import path from "node:path";
import { asObject, asStrings, type JsonObject } from "../base/json.ts";
import { memo } from "../base/memo.ts";
import { pathMatcher, type PathMatcher } from "../files/globs.ts";
import { isInside } from "../files/paths.ts";
import type { JsonFile } from "../syntax/json-file.ts";
import type { DenoConfig } from "./deno-workspace.ts";

/** A Deno tool that has its own section in `deno.json`. */
export type Tool = "lint" | "fmt" | "test";

const matchers = new WeakMap<JsonFile, Map<string, PathMatcher>>();

/** Returns the workspace root's `deno.json`, followed by the member's if that is a different file. */
function configsOf({ workspace, denoJson }: DenoConfig): JsonFile[] {
  return [...new Set([workspace.root, denoJson])];
}

export function sectionsOf(deno: DenoConfig, tool: Tool): JsonObject[] {
  return configsOf(deno).map(({ value }) => asObject(value[tool]));
}

export function isPackage({ denoJson: { value } }: DenoConfig): boolean {
  return value.name !== undefined && value.exports !== undefined;
}

/** Reads a tool's `include` or `exclude`. Deno 1 had both lists under `files`. */
function listOf({ value }: JsonFile, tool: Tool, name: "include" | "exclude"): unknown {
  const section = asObject(value[tool]);
  return section[name] ?? asObject(section.files)[name];
}

function matcherOf(denoJson: JsonFile, key: string, entries: string[]): PathMatcher {
  const known = memo(matchers, denoJson, () => new Map<string, PathMatcher>());
  return memo(known, key, () => pathMatcher(path.dirname(denoJson.file), entries));
}

/** A tool's `exclude` is appended to the top-level `exclude`, so a `!entry` in it can re-include a path. */
function excludes(deno: DenoConfig, tool: Tool): PathMatcher[] {
  return configsOf(deno).map((denoJson) =>
    matcherOf(denoJson, `${tool} exclude`, [
      ...asStrings(denoJson.value.exclude),
      ...asStrings(listOf(denoJson, tool, "exclude")),
    ]),
  );
}

export function toolSkipsFolder(deno: DenoConfig, tool: Tool, folder: string): boolean {
  const isVendor =
    deno.workspace.root.value.vendor === true && folder === path.join(deno.workspace.root.file, "../vendor");
  return isVendor || excludes(deno, tool).some(({ coversAll }) => coversAll(folder));
}

export function toolCovers(deno: DenoConfig, tool: Tool, file: string): boolean {
  if (excludes(deno, tool).some((matches) => matches(file))) return false;
  const lists = configsOf(deno).flatMap((denoJson) => {
    const written = listOf(denoJson, tool, "include");
    if (!Array.isArray(written)) return [];
    if (denoJson === deno.denoJson) return [matcherOf(denoJson, `${tool} include`, asStrings(written))];
    // Only the entries of the workspace's list that are inside the member's folder apply to the member.
    const [base, member] = [path.dirname(denoJson.file), path.dirname(deno.denoJson.file)];
    const own = asStrings(written).filter((entry) => isInside(member, path.resolve(base, entry)));
    return own.length ? [matcherOf(denoJson, `${tool} include ${member}`, own)] : [];
  });
  return !lists.length || lists.some((matches) => matches(file));
}
