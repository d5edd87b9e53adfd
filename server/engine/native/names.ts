/** The names that exist only between us and the native engine, and the way back from each. */
import path from "node:path";
import { memo } from "../../../shared/base/memo.ts";
import { slashed } from "../../../shared/files/paths.ts";

const OWN = "urlsense-own";
const EXTERNAL = "urlsense-external";
/** TypeScript gives these names a meaning, which in the mirror they must not have. */
const MEANINGFUL = /(?<=\/)(node_modules(?=\/)|(?:package|[jt]sconfig)(?=\.json$))/gi;
/** In a target of `paths`, a star would be a wildcard. */
const STAR = "urlsense-star";
const RENAMED = /(node_modules|package|[jt]sconfig)-urlsense/gi;

/** Aliases are written in Unicode's noncharacters, which no text may contain. The last of them marks a key. */
const FIRST_DIGIT = 0xfdd0;
const BASE = 31;
const MAX_DIGITS = 4;
const KEY_MARK = "\ufdef";
const ALIAS = /[\ufdd0-\ufdee]+_*|\ufdef/g;
const ESCAPED = /\\u(fd[de][0-9a-f])/gi;
const MAY_HOLD_NAME = /[\ufdd0-\ufdef]|urlsense|\\ufd/i;

/** Auto-import must not offer what only an alias or a path into other people's code leads to. */
export const HIDDEN_SPECIFIERS = ["[\ufdd0-\ufdee]", `/${EXTERNAL}/`];

export class MirrorNames {
  readonly #aliases = new Map<string, string | undefined>();
  readonly #specifiers = new Map<string, string>();
  readonly #rooted = new Map<string, string>();
  readonly #used = new Map<number, number>();
  readonly #prefix: RegExp;

  /** `root` is the folder of all mirrors, with forward slashes. */
  constructor(readonly root: string) {
    const escaped = root
      .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
      // Inside a type, TypeScript escapes what is not ASCII.
      .replace(
        /[\u0080-\uffff]/g,
        (letter) => `(?:${letter}|\\\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")})`,
      );
    this.#prefix = new RegExp(
      `(?:${escaped}/|(?:\\.\\./)+)(?:(?:shared)?\\d+/)?(?:${OWN}|${EXTERNAL})(?:/(\\w)\\.drive|(/)unc\\.host)?(?=/)`,
      "gi",
    );
  }

  /** The whole of a file's path is kept, so that relative imports between mirrored files lead where they did. */
  mirrored(file: string, isOwn: boolean, folder: string): string {
    const rooted = memo(this.#rooted, file, () =>
      slashed(file)
        .replace(/^(\w):/, "/$1.drive")
        .replace(/^\/\//, "/unc.host/")
        .replace(MEANINGFUL, "$1-urlsense")
        .replaceAll("*", STAR),
    );
    return `${folder}/${isOwn ? OWN : EXTERNAL}${rooted}`;
  }

  original(mirrored: string): string {
    return path.normalize(this.restore(slashed(mirrored)));
  }

  /**
   * A specifier of the same length that stands for one target, so that positions stay true. Short ones are few, so
   * each program counts its own targets for them, in `seen`.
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

  /** The `paths` key by which auto-import writes a specifier. It sorts as the specifier does, and clashes with none. */
  key(specifier: string): string {
    return specifier + KEY_MARK;
  }

  /** Puts real paths and specifiers back into any text. */
  restore(text: string): string {
    if (!MAY_HOLD_NAME.test(text)) return text;
    return text
      .replace(this.#prefix, (_, drive?: string, unc?: string) => (drive ? `${drive}:` : (unc ?? "")))
      .replace(RENAMED, "$1")
      .replaceAll(STAR, "*")
      .replace(ESCAPED, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
      .replace(ALIAS, (alias) => this.#specifiers.get(alias.replace(/_+$/, "")) ?? "");
  }
}
