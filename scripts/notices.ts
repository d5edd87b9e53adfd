import fs from "node:fs";
import path from "node:path";

/** Writes the licences of all bundled packages to `file`. Deno's is included, because its types are bundled. */
export function writeNotices(root: string, inputs: string[], file: string): void {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const notices = [...folders, "node_modules/deno"].sort().map((relative) => {
    const folder = path.resolve(root, relative);
    const { name, version, license } = JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8")) as Record<
      string,
      string
    >;
    const text = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${text ? fs.readFileSync(path.join(folder, text), "utf8").trim() : ""}\n`;
  });
  fs.writeFileSync(file, notices.join(`\n${"-".repeat(80)}\n\n`));
}
