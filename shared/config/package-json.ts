import { parseObject } from "../base/json.ts";
import { cachedPerFile } from "../files/content.ts";

/** Parses a `package.json`. Returns undefined if the file is missing or is not a JSON object. */
export const readPackageJson = cachedPerFile(parseObject);
