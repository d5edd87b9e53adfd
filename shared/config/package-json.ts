import { parseObject } from "../base/json.ts";
import { cachedPerFile } from "../files/content.ts";

/** The content of a `package.json`. Undefined if there is none, or it is not a JSON object. */
export const readPackageJson = cachedPerFile(parseObject);
