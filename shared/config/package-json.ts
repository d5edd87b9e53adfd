import { parseObject } from "../base/json.ts";
import { derived } from "../files/content.ts";

/** The content of a `package.json`. Undefined if there is none, or it is not a JSON object. */
export const readManifest = derived(parseObject);
