/**
 * Implements Deno's import suggestion protocol. A host publishes path patterns, which the protocol calls schemas, such
 * as `/x/:module@:version?/:path*`, and lists the possible values of each variable in them.
 */
import { asObject, asString, asStrings, parseJson } from "../../../shared/base/json.ts";
import { Problem } from "../../../shared/base/problem.ts";
import { isHttp, parseUrl } from "../../../shared/base/url.ts";
import { decodeText } from "../../../shared/files/decode.ts";
import type { Snapshot } from "../snapshot.ts";
import type { Suggestion, Suggestions } from "./suggestion.ts";

const WELL_KNOWN = "/.well-known/deno-import-intellisense.json";
const MAX_BYTES = 4 * 1024 * 1024;
const FRESH_MS = 5 * 60_000;
const MAX_CACHED_RESPONSES = 200;
/**
 * Matches a variable or a literal part of a schema. A variable's own pattern is ignored, because a regular expression
 * from a host could take arbitrarily long to run.
 */
const SCHEMA_PART = /:(\w+)(?:\((?:\\.|[^)])*\))?([?*+]?)|[^:]+/g;

const responses = new Map<string, { time: number; json: Promise<unknown> }>();

export async function hostSuggestions(snapshot: Snapshot, origin: string, typedPath: string): Promise<Suggestions> {
  const { registries } = asObject(await fetchJson(snapshot, origin + WELL_KNOWN));
  const lists = await Promise.all(
    (Array.isArray(registries) ? registries : []).map(async (registry): Promise<Suggestions> => {
      const { schema, variables } = asObject(registry);
      const part = schemaPartAt(asString(schema) ?? "", typedPath);
      if (!part || "literal" in part)
        return { items: part ? [{ text: part.literal, replaces: part.typed.length, kind: "folder" }] : [] };
      const template = [variables]
        .flat()
        .map(asObject)
        .find(({ key }) => key === part.variable)?.url;
      const href = asString(template)?.replace(/\$\{(\{?)(\w+)\}?\}/g, (_, encodes: string, name: string) => {
        const value = part.values.get(name) ?? "";
        return encodes ? encodeURIComponent(value) : value;
      });
      const url = href === undefined ? undefined : parseUrl(href, origin + WELL_KNOWN);
      const list = url && isHttp(url.href) ? await fetchJson(snapshot, url.href) : undefined;
      const kindOf = (text: string): Suggestion["kind"] => (part.isPath && !text.endsWith("/") ? "file" : "folder");
      const items = asStrings(Array.isArray(list) ? list : asObject(list).items).map((text) => ({
        text,
        replaces: part.typed.length,
        kind: kindOf(text),
      }));
      return { items, isIncomplete: asObject(list).isIncomplete === true };
    }),
  );
  return { items: lists.flatMap(({ items }) => items), isIncomplete: lists.some(({ isIncomplete }) => isIncomplete) };
}

type SchemaPart = { typed: string } & (
  { literal: string } | { variable: string; isPath: boolean; values: Map<string, string> }
);

/** Finds the part of a schema, such as `/x/:module@:version?/:path*`, in which the typed path ends. */
function schemaPartAt(schema: string, typedPath: string): SchemaPart | undefined {
  const parts = [...schema.matchAll(SCHEMA_PART)];
  const values = new Map<string, string>();
  let rest = typedPath;
  for (let index = 0; index < parts.length; index++) {
    const [text, variable, modifier] = parts[index]!;
    if (variable === undefined) {
      if (rest.startsWith(text)) rest = rest.slice(text.length);
      else if (text.startsWith(rest))
        return { literal: text.slice(rest.lastIndexOf("/") + 1), typed: rest.slice(rest.lastIndexOf("/") + 1) };
      else if (parts[index + 1]?.[2] === "?") index++;
      else return undefined;
      continue;
    }
    const isPath = modifier === "*" || modifier === "+";
    const ends = ["/", parts[index + 1]?.[0][0] ?? "/"]
      .map((stop) => rest.indexOf(stop, stop === "@" ? 1 : 0))
      .filter((at) => at >= 0);
    const value = isPath || !ends.length ? rest : rest.slice(0, Math.min(...ends));
    values.set(variable, value);
    rest = rest.slice(value.length);
    if (!rest) return { variable, isPath, values, typed: value };
  }
  return undefined;
}

/**
 * Fetches and caches a JSON document. The result is undefined if the host may not be contacted or has no such document,
 * which is the usual case and not an error.
 */
function fetchJson({ workspace, services: { downloads, log } }: Snapshot, url: string): Promise<unknown> | undefined {
  if (!workspace.settings.autoDownload || workspace.sources.allowList.refusal(url)) return undefined;
  const known = responses.get(url);
  if (known && Date.now() - known.time < FRESH_MS) return known.json;
  const json = import("../../../shared/download/transfer.ts").then(async ({ getFollowing }) => {
    const response = await getFollowing(url, workspace.sources, {
      maxBytes: MAX_BYTES,
      accept: "application/vnd.deno.reg.v2+json, application/json",
      signal: downloads.signal,
    });
    if (response instanceof Problem && response.code !== "not-found")
      log.info(`No import suggestions: ${response.message}`);
    return response instanceof Problem ? undefined : parseJson(decodeText(response.body));
  });
  responses.set(url, { time: Date.now(), json });
  if (responses.size > MAX_CACHED_RESPONSES) responses.delete(responses.keys().next().value!);
  return json;
}
