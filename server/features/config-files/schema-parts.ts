/** Shorthand functions for writing JSON schemas. */
import type { JSONSchema } from "vscode-json-languageservice";

export interface Schema extends JSONSchema {
  properties?: Record<string, Schema>;
  additionalProperties?: Schema;
  anyOf?: Schema[];
  /** Whether Deno rejects the file if the object has a key that is not in `properties`. */
  isClosed?: boolean;
}

export const text = (description?: string, more?: Schema): Schema => ({ type: "string", description, ...more });
export const flag = (description?: string): Schema => ({ type: "boolean", description });
export const number = (description?: string): Schema => ({ type: "number", description });
export const oneOf = (values: string, description?: string): Schema => ({ enum: values.split(" "), description });
export const either = (description: string | undefined, ...anyOf: Schema[]): Schema => ({ description, anyOf });

/** An array of strings. Completion suggests `examples`, but other values are allowed too. */
export const list = (description?: string, examples?: string[]): Schema => ({
  type: "array",
  description,
  items: { type: "string", examples },
});

export const group = (description: string | undefined, properties: Record<string, Schema>): Schema => ({
  type: "object",
  description,
  properties,
});

export const closedGroup: typeof group = (...parts) => ({ ...group(...parts), isClosed: true });

/** An object whose keys are chosen by the user. */
export const table = (description: string | undefined, additionalProperties: Schema): Schema => ({
  type: "object",
  description,
  additionalProperties,
});

/** Marks a legacy key: Deno still reads it, but completion does not suggest it. */
export const legacy = (schema: Schema): Schema => ({ ...schema, doNotSuggest: true });
