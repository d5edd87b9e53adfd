import type { JsonObject } from "../base/json.ts";

/** An npm package on disk. */
export interface Package {
  name: string;
  version: string;
  folder: string;
  manifest: JsonObject;
}
