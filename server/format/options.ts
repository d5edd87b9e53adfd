/** The options of `deno fmt` for a file: those of `deno.json`, over those of `.editorconfig`. */
import path from "node:path";
import picomatch from "picomatch";
import { asObject, type JsonObject } from "../../shared/base/json.ts";
import { sectionsOf } from "../../shared/config/deno-tools.ts";
import type { DenoConfig } from "../../shared/config/deno-workspace.ts";
import { cachedPerFile } from "../../shared/files/content.ts";
import type { Disk } from "../../shared/files/disk.ts";
import { ancestors, slashed } from "../../shared/files/paths.ts";

interface Section {
  matches(relativePath: string): boolean;
  values: Map<string, string>;
}

const readEditorConfig = cachedPerFile((text) => {
  const sections: Section[] = [{ matches: () => false, values: new Map() }];
  for (const line of text.split(/\r\n?|\n/).map((each) => each.trim())) {
    const glob = /^\[(.+)\]$/.exec(line)?.[1];
    const [, key, value] = /^(\w+)\s*=\s*([^\s#;]+)/.exec(line.toLowerCase()) ?? [];
    // Two stars cross folders here, also within a name.
    const pattern = glob
      ?.replace(/\*\*(?=[^/])/g, "**/*")
      .replace(/^(?=[^/]*$)/, "**/")
      .replace(/^\//, "");
    if (pattern) sections.push({ matches: picomatch(pattern, { dot: true }), values: new Map() });
    else if (key) sections.at(-1)!.values.set(key, value!);
  }
  return sections;
});

export function formatOptionsOf(disk: Disk, deno: DenoConfig | undefined, file: string): JsonObject {
  const written = (deno ? sectionsOf(deno, "fmt") : []).flatMap((section) => [asObject(section.options), section]);
  const options: JsonObject = Object.assign({}, ...written);
  return options.useEditorConfig === false ? options : { ...fromEditorConfig(disk, file), ...options };
}

function fromEditorConfig(disk: Disk, file: string): JsonObject {
  const found: Section[] = [];
  for (const folder of ancestors(path.dirname(file))) {
    const sections = readEditorConfig(disk.stat(path.join(folder, ".editorconfig"))) ?? [];
    found.unshift(...sections.filter(({ matches }) => matches(slashed(path.relative(folder, file)))));
    if (sections[0]?.values.get("root") === "true") break;
  }
  const values = new Map(found.flatMap((section) => [...section.values]));
  const number = (key: string) => (/^\d+$/.test(values.get(key) ?? "") ? Number(values.get(key)) : undefined);
  const style = values.get("indent_style");
  const takesTabWidth = (values.get("indent_size") ?? style) === "tab";
  return {
    useTabs: style === "tab" ? true : undefined,
    indentWidth: number(takesTabWidth ? "tab_width" : "indent_size"),
    lineWidth: number("max_line_length"),
    newLineKind: ["lf", "crlf"].find((kind) => kind === values.get("end_of_line")),
  };
}
