import type { Span } from "../base/span.ts";

export type ImportKind = "static" | "dynamic" | "require" | "augmentation" | "jsdoc" | "path" | "types" | "lib" | "jsx";

/** A specifier in a text. The span excludes the quotes. */
export interface Specifier extends Span {
  specifier: string;
}

export interface Import extends Specifier {
  kind: ImportKind;
  typeOnly?: boolean;
  /** Whether the import binds the default export, or a namespace that includes it. */
  namesDefault?: boolean;
  /** The `type` of `with { type: "json" }`. */
  attribute?: string;
  /** The specifier in a `@ts-types` or `@deno-types` comment before the import. */
  types?: Specifier;
  /** The span of the whole `import` or `export` statement. Undefined for a call or a comment. */
  statement?: Span;
}
