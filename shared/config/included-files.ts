import { isScript, mediaTypeOfName } from "../base/media-type.ts";
import type { Disk } from "../files/disk.ts";
import { SCRIPTS, walk } from "../files/walk.ts";
import type { TscRules } from "./project-config.ts";

/** The scripts that a tsconfig's `files` and `include` name, wherever they lie. */
export function includedFiles(disk: Disk, { files, searched, includes }: TscRules): string[] {
  // A search starts at the part of a glob before its first wildcard, which may be a hidden folder.
  const starts = new Set(searched.map((glob) => glob.replace(/[\\/][^\\/]*[*?].*/s, "")));
  const found = [...starts].flatMap((start) =>
    disk.isFile(start) ? [start] : [...walk(disk, start, { wanted: SCRIPTS })],
  );
  const scripts = new Set([...files, ...found.filter((file) => isScript(mediaTypeOfName(file)) && includes(file))]);
  // Of files with one name, `tsc` takes the TypeScript source, and not what was built from it.
  const isShadowed = (file: string) => {
    const [, stem, isDeclaration, flavour, language] = /^(.*?)(\.d)?\.([mc]?)([jt])sx?$/.exec(file) ?? [];
    const yields = language === "j" || isDeclaration !== undefined;
    return yields && ["ts", "tsx"].some((ending) => scripts.has(`${stem}.${flavour}${ending}`));
  };
  return [...scripts].filter((file) => files.includes(file) || !isShadowed(file));
}
