/** Short ways to write the parts of a JSON schema. */
import type { JSONSchema } from "vscode-json-languageservice";

export interface Schema extends JSONSchema {
  properties?: Record<string, Schema>;
  additionalProperties?: Schema;
  anyOf?: Schema[];
  /** Deno refuses the file if the object has any other key. */
  isClosed?: boolean;
}

export const text = (description?: string, more?: Schema): Schema => ({ type: "string", description, ...more });
export const flag = (description?: string): Schema => ({ type: "boolean", description });
export const number = (description?: string): Schema => ({ type: "number", description });
export const oneOf = (values: string, description?: string): Schema => ({ enum: values.split(" "), description });
export const either = (description: string | undefined, ...anyOf: Schema[]): Schema => ({ description, anyOf });

/** `examples` are offered by completion, and others are allowed. */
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

/** An object whose keys are the user's own names. */
export const table = (description: string | undefined, additionalProperties: Schema): Schema => ({
  type: "object",
  description,
  additionalProperties,
});

/** Deno still reads it, but completion does not offer it. */
export const older = (schema: Schema): Schema => ({ ...schema, doNotSuggest: true });
