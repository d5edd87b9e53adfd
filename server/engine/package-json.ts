import type { PackageType } from "../../shared/config/module-format.ts";

/** Returns the text of a generated `package.json` that sets the module format of the files beside it. */
export function manifestText(type: PackageType): string {
  return `{ "type": "${type}", "dependencies": {} }`;
}
