import type { PackageType } from "../../shared/resolve/module-format.ts";

export function manifestText(type: PackageType): string {
  return `{ "type": "${type}", "dependencies": {} }`;
}
