import type { Import, Specifier } from "./import.ts";

/** The imports and pragmas in a module's comments. */
export interface CommentFacts {
  imports: Import[];
  selfTypes?: Specifier;
  jsxImportSource?: Specifier;
  jsxImportSourceTypes?: Specifier;
}

const TYPES = /^\s*\/[/*]\s*@(?:ts|deno)-types\s*=\s*(?:["']([^"'\n]*)["']|([^\s"'*]+))/di;
const SELF_TYPES = /^\/[/*]\s*@ts-self-types\s*=\s*["']([^"'\n]*)["']/di;
const REFERENCE = /^\/\/\/\s*<reference\s[^>]*?\b(path|types|lib)\s*=\s*["']([^"'\n]*)["']/di;
const JSX_SOURCE = /@jsxImportSource\s+([^\s*]+)/d;
const JSX_SOURCE_TYPES = /@jsxImportSourceTypes\s+([^\s*]+)/d;
const JSDOC_IMPORT = /@import\s[^@"']{0,2000}?\bfrom\s*["']([^"'\n]*)["']/dg;
const JSDOC_TYPE = /@\w+\s*\{(?:[^@`]|(?<=\S)@){0,5000}/g;
const IMPORT_TYPE = /\bimport\(\s*["']([^"'\n]*)["']/dg;

/** Adds a comment's imports and pragmas to `facts`. References and pragmas apply only in comments before any code. */
export function readComment(comment: string, offset: number, inHeader: boolean, facts: CommentFacts): void {
  const reference = inHeader && REFERENCE.exec(comment);
  if (reference) {
    const kind = reference[1]!.toLowerCase() as "path" | "types" | "lib";
    facts.imports.push({ kind, typeOnly: true, ...lastGroup(reference, offset) });
    return;
  }
  if (!comment.includes("@")) return;
  const find = (pattern: RegExp) => {
    const match = pattern.exec(comment);
    return match ? lastGroup(match, offset) : undefined;
  };
  if (inHeader) {
    facts.selfTypes ??= find(SELF_TYPES);
    facts.jsxImportSource ??= find(JSX_SOURCE);
    facts.jsxImportSourceTypes ??= find(JSX_SOURCE_TYPES);
  }
  if (!comment.startsWith("/**") || !comment.includes("import")) return;
  const add = (match: RegExpExecArray, base: number) =>
    facts.imports.push({ kind: "jsdoc", typeOnly: true, ...lastGroup(match, base) });
  for (const match of comment.matchAll(JSDOC_IMPORT)) add(match, offset);
  for (const type of comment.matchAll(JSDOC_TYPE)) {
    for (const match of type[0].matchAll(IMPORT_TYPE)) add(match, offset + type.index);
  }
}

/** Returns the specifier of a `@ts-types` or `@deno-types` comment. */
export function typesDirective(comment: string, offset: number): Specifier | undefined {
  const match = TYPES.exec(comment);
  return match ? lastGroup(match, offset) : undefined;
}

function lastGroup(match: RegExpExecArray, offset: number): Specifier {
  const [start, end] = match.indices!.findLast(Boolean)!;
  return { specifier: match.input.slice(start, end), start: offset + start, end: offset + end };
}
