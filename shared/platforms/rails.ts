/**
 * A Rails app that uses importmap-rails. In `config/importmap.rb`, only `pin` and `pin_all_from` calls with plain
 * strings are read.
 */
import path from "node:path";
import type { Platform } from "../config/platform.ts";
import { cachedPerFile } from "../files/content.ts";
import type { Disk } from "../files/disk.ts";
import { isInside, slashed, urlOfPath } from "../files/paths.ts";
import { walk } from "../files/walk.ts";
import { UNREADABLE_ADDRESS } from "../syntax/import-map.ts";

const SCRIPT_FOLDERS = ["app/javascript", "vendor/javascript"];
const ASSET_FOLDERS = [
  ...SCRIPT_FOLDERS,
  "app/assets/javascripts",
  "app/assets/builds",
  "lib/assets/javascripts",
  "vendor/assets/javascripts",
];
/** Modules that gems serve. Their types come from the npm packages of the same names. */
const FROM_GEMS = /^@hotwired\/(stimulus|turbo|turbo-rails)$|^@rails\/[\w.-]+$/;

interface Pin {
  isFolder: boolean;
  name: string;
  to?: string;
  under?: string;
}

export const RAILS: Platform = {
  name: "Rails",
  runtime: "browser",
  hosts: [],
  globals: {},
  provides: (name) => (FROM_GEMS.test(name) ? { name, range: "", subpath: "." } : undefined),
  claim(file, disk) {
    if (!/\.(js|jsm|erb)$/.test(file)) return undefined;
    for (const root of disk.foldersWith(path.join("config", "importmap.rb"), path.dirname(file))) {
      const config = disk.stat(path.join(root, "config", "importmap.rb"));
      const found = readPins(config);
      if (!found) continue;
      const pinned = found.pins.flatMap(({ isFolder, name }) => (isFolder ? [name] : []));
      const folders = [...SCRIPT_FOLDERS, ...pinned].map((each) => path.resolve(root, each));
      const imports = {
        file: config.path,
        addresses: addressesOf(found.pins, root, disk),
        isComplete: found.isComplete,
      };
      const isOwn = [...folders, path.join(root, "app", "views")].some((folder) => isInside(folder, file));
      if (!isOwn && !Object.values(imports.addresses).includes(urlOfPath(file))) return undefined;
      return { reason: "config/importmap.rb pins its imports", folders, imports };
    }
    return undefined;
  },
};

const readPins = cachedPerFile((text) => {
  const statements = text
    .replace(/^=begin\b[^]*?^=end\b/gm, "")
    .replace(/("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|#.*/g, "$1")
    .split(/(?<![,(\\]\s*)[\n;]/)
    .map((statement) => statement.trim());
  const read = statements.filter((each) => each && each !== "enable_integrity!").map(readPin);
  return { pins: read.filter((pin) => pin !== undefined), isComplete: !read.includes(undefined) };
});

function readPin(statement: string): Pin | undefined {
  const [, all, name, rest = ""] =
    /^pin(_all_from)?[\s(]+(?:Rails\.root\.join\()?["']([^"'#]+)["']([^]*)$/.exec(statement) ?? [];
  const option = (key: string) => {
    const match = new RegExp(`\\b${key}(?::|\\s*=>)\\s*(?:["']([^"'#]*)["'])?`).exec(rest);
    return match ? (match[1] ?? UNREADABLE_ADDRESS) : undefined;
  };
  return name ? { isFolder: all !== undefined, name, to: option("to"), under: option("under") } : undefined;
}

/**
 * Converts pins to import map addresses. As in importmap-rails, `pin_all_from` takes precedence over a single `pin`.
 */
function addressesOf(pins: Pin[], root: string, disk: Disk): Record<string, string> {
  const single = ({ name, to = `${name}.js` }: Pin) => {
    if (/^([a-z]+:|\/\/)/.test(to)) return [name, to.replace(/^\/\//, "https://")];
    const candidates = (to.startsWith("/") ? ["public"] : ASSET_FOLDERS).map((folder) => path.join(root, folder, to));
    const file = candidates.find((each) => disk.isFile(each));
    return [name, file ? urlOfPath(file) : UNREADABLE_ADDRESS];
  };
  const ofFolder = ({ name, under }: Pin) =>
    [...walk(disk, path.resolve(root, name))]
      .filter((file) => /\.jsm?$/.test(file))
      .map((file) => {
        const inner = slashed(path.relative(path.resolve(root, name), file)).replace(/(^|\/)index\.\w+$|\.\w+$/, "");
        return [[under, inner].filter(Boolean).join("/"), urlOfPath(file)];
      });
  return Object.fromEntries([
    ...pins.filter(({ isFolder }) => !isFolder).map(single),
    ...pins.filter(({ isFolder }) => isFolder).flatMap(ofFolder),
  ]);
}
