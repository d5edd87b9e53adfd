import type { Span } from "../base/span.ts";

export type ImportKind = "static" | "dynamic" | "require" | "augmentation" | "jsdoc" | "path" | "types" | "lib" | "jsx";

/** Its span is the text between the quotes. */
export interface Specifier extends Span {
  specifier: string;
}

export interface Import extends Specifier {
  kind: ImportKind;
  typeOnly?: boolean;
  /** It takes the default export, or the namespace that holds it. */
  namesDefault?: boolean;
  /** The `type` of `with { type: "json" }`. */
  attribute?: string;
  /** From a `@ts-types` or `@deno-types` comment before it. */
  types?: Specifier;
  /** The whole `import` or `export` statement, if it is one and not a call or a comment. */
  statement?: Span;
}
