import { distance } from "fastest-levenshtein";
import type { ASTNode } from "vscode-json-languageservice";
import type { Span } from "../../../shared/base/span.ts";
import type { Schema } from "./schema-parts.ts";

export interface UnknownKey extends Span {
  message: string;
  /** The known key that was probably meant. Undefined if there is none, or if the object already has that key. */
  meant?: string;
}

/**
 * Finds the keys that the schema does not list. Other tools store their own keys in these files, so where Deno ignores
 * unknown keys, only a likely misspelling is reported.
 */
export function unknownKeys(node: ASTNode | undefined, outer: Schema | undefined): UnknownKey[] {
  const schema = [outer, ...(outer?.anyOf ?? [])].find((each) => each?.type === "object");
  if (node?.type !== "object" || !schema) return [];
  const known = new Map(Object.entries(schema.properties ?? {}));
  return node.properties.flatMap(({ keyNode: { value: key, offset, length }, valueNode }) => {
    const inner = known.get(key) ?? schema.additionalProperties;
    if (inner) return unknownKeys(valueNode, inner);
    const near = nearest(key, [...known.keys()]);
    if (!near && !schema.isClosed) return [];
    const message = `Deno ${schema.isClosed ? "does not accept" : "ignores"} "${key}" here.${near ? ` Did you mean "${near}"?` : ""}`;
    const isFree = !node.properties.some(({ keyNode }) => keyNode.value === near);
    return [{ start: offset, end: offset + length, message, meant: isFree ? near : undefined }];
  });
}

function nearest(key: string, names: string[]): string | undefined {
  const letters = (name: string) => [...name].sort().join();
  const distanceTo = (name: string) => {
    const steps = distance(key.toLowerCase(), name.toLowerCase());
    // Count two swapped letters as one mistake.
    return steps === 2 && letters(key) === letters(name) ? 1 : steps;
  };
  const [best] = names.toSorted((a, b) => distanceTo(a) - distanceTo(b));
  return best !== undefined && distanceTo(best) <= (best.length > 6 ? 2 : 1) ? best : undefined;
}
