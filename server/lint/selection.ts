/** Decides which files are linted, and with which rules. */
import { asObject, asStrings } from "../../shared/base/json.ts";
import { isPackage, sectionsOf, toolCovers } from "../../shared/config/deno-tools.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { DENO_RULES, isTypeAware, RULES_BY_TAG, TYPE_AWARE_RULES } from "./rule-names.ts";

const NOT_RUN = new Map([
  ["prefer-primordials", "deno lint does"],
  ["no-slow-types", "deno publish --dry-run does"],
  ["no-undef", "the type check finds such names"],
]);

export interface Selection {
  rules: string[];
  typeAwareRules: string[];
  hasPlugins: boolean;
  /** A message for each rule or plugin that the configuration asks for explicitly, but that urlsense does not run. */
  notRun: string[];
  /** A message for each rule that is enabled only by default, and that urlsense does not run. */
  defaultsNotRun: string[];
}

/** Returns the rules for a file, or undefined if `deno.json` excludes the file from linting. */
export function selectionFor({ discovery }: Workspace, file: string): Selection | undefined {
  const deno = discovery.denoConfigFor(file);
  if (deno && !toolCovers(deno, "lint", file)) return undefined;
  const sections = deno ? sectionsOf(deno, "lint") : [];
  const written = sections.map(({ rules }) => asObject(rules));
  const hasTags = written.some(({ tags }) => Array.isArray(tags));
  const defaults = ["recommended", ...(deno ? ["workspace"] : []), ...(deno && isPackage(deno) ? ["jsr"] : [])];
  const tags = hasTags ? written.flatMap(({ tags }) => asStrings(tags)) : defaults;
  const tagged = tags.flatMap((tag) => (Object.hasOwn(RULES_BY_TAG, tag) ? RULES_BY_TAG[tag]! : []));
  // In a Deno workspace, a member's `include` and `exclude` are applied after the root's, and so take precedence.
  const chosen = new Set([...tagged, ...TYPE_AWARE_RULES]);
  for (const { include, exclude } of written) {
    for (const rule of asStrings(include)) chosen.add(rule);
    for (const rule of asStrings(exclude)) chosen.delete(rule);
  }
  const listed = sections.flatMap(({ plugins }) => asStrings(plugins));
  const plugins = listed.filter((name) => !name.startsWith("!") && !listed.includes(`!${name}`));
  const isExplicit = (rule: string) => hasTags || written.some(({ include }) => asStrings(include).includes(rule));
  const missing = [...chosen].filter((rule) => NOT_RUN.has(rule));
  const unknown = [...chosen].filter((rule) => !DENO_RULES.has(rule) && !isTypeAware(rule) && !rule.includes("/"));
  const sentence = (rule: string) => `urlsense does not run the lint rule ${rule}; ${NOT_RUN.get(rule)}.`;
  return {
    rules: [...chosen].filter((rule) => DENO_RULES.has(rule) && !NOT_RUN.has(rule)),
    typeAwareRules: [...chosen].filter(isTypeAware),
    hasPlugins: plugins.length > 0,
    notRun: [
      ...missing.filter(isExplicit).map(sentence),
      ...unknown.map((rule) => `deno.json includes the lint rule ${rule}, which does not exist.`),
      ...plugins.map((name) => `urlsense does not run the lint plugin ${name}; deno lint does.`),
    ],
    defaultsNotRun: missing.filter((rule) => !isExplicit(rule)).map(sentence),
  };
}
