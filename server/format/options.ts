import { asObject, type JsonObject } from "../../shared/base/json.ts";
import { sectionsOf } from "../../shared/config/deno-tools.ts";
import type { DenoConfig } from "../../shared/config/deno-workspace.ts";
import type { Disk } from "../../shared/files/disk.ts";
import { editorConfigOptions } from "./editorconfig.ts";

/** Returns the options of `deno fmt` for a file. Those in `deno.json` take precedence over `.editorconfig`. */
export function formatOptionsOf(disk: Disk, deno: DenoConfig | undefined, file: string): JsonObject {
  const written = (deno ? sectionsOf(deno, "fmt") : []).flatMap((section) => [asObject(section.options), section]);
  const options: JsonObject = Object.assign({}, ...written);
  return options.useEditorConfig === false ? options : { ...editorConfigOptions(disk, file), ...options };
}
