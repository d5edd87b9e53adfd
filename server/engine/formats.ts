import type { PackageType } from "../../shared/config/module-format.ts";

export function manifestText(type: PackageType): string {
  return `{ "type": "${type}", "dependencies": {} }`;
}
