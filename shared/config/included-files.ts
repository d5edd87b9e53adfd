import { isScript, mediaTypeOfName } from "../base/media-type.ts";
import type { Disk } from "../files/disk.ts";
import { SCRIPTS, walk } from "../files/walk.ts";
import type { TscRules } from "./project-config.ts";

/** Returns the scripts that a tsconfig's `files` and `include` select, even outside the tsconfig's folder. */
export function includedFiles(disk: Disk, { files, includeGlobs, includes }: TscRules): string[] {
  // Start each search at the part of the glob before its first wildcard. That part may name a hidden folder, which
  // `walk` would skip if it started higher up.
  const starts = new Set(includeGlobs.map((glob) => glob.replace(/[\\/][^\\/]*[*?].*/s, "")));
  const found = [...starts].flatMap((start) =>
    disk.isFile(start) ? [start] : [...walk(disk, start, { wanted: SCRIPTS })],
  );
  const scripts = new Set([...files, ...found.filter((file) => isScript(mediaTypeOfName(file)) && includes(file))]);
  // If files differ only in their extension, `tsc` includes the TypeScript source and not its build output.
  const isShadowed = (file: string) => {
    const [, stem, isDeclaration, flavour, language] = /^(.*?)(\.d)?\.([mc]?)([jt])sx?$/.exec(file) ?? [];
    const isOutput = language === "j" || isDeclaration !== undefined;
    return isOutput && ["ts", "tsx"].some((ending) => scripts.has(`${stem}.${flavour}${ending}`));
  };
  return [...scripts].filter((file) => files.includes(file) || !isShadowed(file));
}
