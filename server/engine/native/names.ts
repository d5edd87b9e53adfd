/** Maps real paths and specifiers to the names that the native engine sees in a mirror, and back. */
import path from "node:path";
import { memo } from "../../../shared/base/memo.ts";
import { slashed } from "../../../shared/files/paths.ts";

const OWN = "urlsense-own";
const EXTERNAL = "urlsense-external";
/** File and folder names that TypeScript treats specially. They get a suffix in the mirror, so that it ignores them. */
const SPECIAL_NAMES = /(?<=\/)(node_modules(?=\/)|(?:package|[jt]sconfig)(?=\.json$))/gi;
/** Replaces `*` in file names, because a `*` in a target of `paths` would be a wildcard. */
const STAR = "urlsense-star";
const RENAMED = /(node_modules|package|[jt]sconfig)-urlsense/gi;

/**
 * An alias is the stand-in for a specifier that the engine would resolve differently from urlsense. It is a serial
 * number in base `BASE`, padded with `_`. Its digits are the Unicode noncharacters from `FIRST_DIGIT` on, which real
 * text should not contain. The last noncharacter of that block is not a digit, but `KEY_MARK`: see `key`.
 */
const FIRST_DIGIT = 0xfdd0;
const BASE = 31;
const MAX_DIGITS = 4;
const KEY_MARK = "\ufdef";
const ALIAS = /[\ufdd0-\ufdee]+_*|\ufdef/g;
const ESCAPED = /\\u(fd[de][0-9a-f])/gi;
const MAY_CONTAIN_MIRROR_NAME = /[\ufdd0-\ufdef]|urlsense|\\ufd/i;

/** Patterns of the specifiers that auto-import must not suggest: aliases, and paths into remote modules or packages. */
export const HIDDEN_SPECIFIERS = ["[\ufdd0-\ufdee]", `/${EXTERNAL}/`];

/** The paths and aliases of all mirrors below one root folder. */
export class MirrorNames {
  readonly #aliases = new Map<string, string | undefined>();
  readonly #specifiers = new Map<string, string>();
  readonly #rooted = new Map<string, string>();
  readonly #used = new Map<number, number>();
  readonly #prefix: RegExp;

  /** `root` is the folder that contains all mirrors. It must have forward slashes. */
  constructor(readonly root: string) {
    const escaped = root
      .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
      // When TypeScript prints a path inside a type, it escapes non-ASCII characters.
      .replace(
        /[\u0080-\uffff]/g,
        (letter) => `(?:${letter}|\\\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")})`,
      );
    this.#prefix = new RegExp(
      `(?:${escaped}/|(?:\\.\\./)+)(?:(?:shared)?\\d+/)?(?:${OWN}|${EXTERNAL})(?:/(\\w)\\.drive|(/)unc\\.host)?(?=/)`,
      "gi",
    );
  }

  /**
   * Returns a file's path in a mirror. It contains the whole original path, so that relative imports between mirrored
   * files still resolve.
   */
  mirrored(file: string, isOwn: boolean, folder: string): string {
    const rooted = memo(this.#rooted, file, () =>
      slashed(file)
        .replace(/^(\w):/, "/$1.drive")
        .replace(/^\/\//, "/unc.host/")
        .replace(SPECIAL_NAMES, "$1-urlsense")
        .replaceAll("*", STAR),
    );
    return `${folder}/${isOwn ? OWN : EXTERNAL}${rooted}`;
  }

  original(mirrored: string): string {
    return path.normalize(this.restore(slashed(mirrored)));
  }

  /**
   * Returns the alias for a specifier that resolves to the file `target`. The alias has exactly `length` characters,
   * like the text that it replaces, so that no position shifts. Returns undefined if no alias of that length is left.
   * Short aliases are scarce, so programs share them: in every program, the nth file that a short specifier resolves to
   * gets the same alias. `seen` lists those files for the current program, by specifier.
   */
  alias(specifier: string, length: number, target: string, seen: Map<string, string[]>): string | undefined {
    const targets = length < MAX_DIGITS ? memo(seen, specifier, () => []) : undefined;
    if (targets && !targets.includes(target)) targets.push(target);
    return memo(this.#aliases, `${length} ${specifier} ${targets?.indexOf(target) ?? target}`, () => {
      const width = Math.min(length, MAX_DIGITS);
      const number = this.#used.get(width) ?? 0;
      if (!width || number >= BASE ** width) return undefined;
      this.#used.set(width, number + 1);
      const digits = Array.from(
        { length: width },
        (_, place) => FIRST_DIGIT + (Math.floor(number / BASE ** place) % BASE),
      );
      this.#specifiers.set(String.fromCharCode(...digits), specifier);
      return String.fromCharCode(...digits).padEnd(length, "_");
    });
  }

  /**
   * Returns the key for tsconfig's `paths` that makes auto-import write `specifier`: the specifier plus a mark, which
   * `restore` removes. The key sorts like the specifier, and the mark keeps it from matching a real import.
   */
  key(specifier: string): string {
    return specifier + KEY_MARK;
  }

  /** Replaces the mirror's paths and aliases in `text` with the real paths and specifiers. */
  restore(text: string): string {
    if (!MAY_CONTAIN_MIRROR_NAME.test(text)) return text;
    return text
      .replace(this.#prefix, (_, drive?: string, unc?: string) => (drive ? `${drive}:` : (unc ?? "")))
      .replace(RENAMED, "$1")
      .replaceAll(STAR, "*")
      .replace(ESCAPED, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
      .replace(ALIAS, (alias) => this.#specifiers.get(alias.replace(/_+$/, "")) ?? "");
  }
}
