import fs from "node:fs";
import path from "node:path";
import { parse as parseJson } from "jsonc-parser";
import picomatch from "picomatch";
import ts from "typescript";
import { isRelative, isScript } from "./syntax.js";

const NOT_THE_USERS = ["node_modules", ".git"];
const CONFIGURATION = /^(deno\.jsonc?|package\.json|[tj]sconfig\.json|import_map\.json)$/;
/** A larger script is most likely generated. */
const LARGEST_SWEPT = 80_000;

export const isInside = (folder, file) => file === folder || file.startsWith(folder + path.sep);
export const isFile = (file) => ts.sys.fileExists(file);

/** A file's text as an editor shows it, without a byte order mark. */
export const readText = (file) => fs.readFileSync(file, "utf8").replace(/^\uFEFF/, "");

/** Copies a project. Its `node_modules` are only linked, since the sweep never writes there. */
export function copyProject(from, to) {
  const filter = (source, target) => {
    if (path.basename(source) === "node_modules") fs.symlinkSync(source, target, "junction");
    return !NOT_THE_USERS.includes(path.basename(source));
  };
  fs.cpSync(fs.realpathSync(from), to, { recursive: true, verbatimSymlinks: true, filter });
}

/** Resolves a relative specifier to a file on disk, even if its extension is left out or written as `.js`. */
export function resolveRelative(specifier, referrer) {
  const exact = path.resolve(path.dirname(referrer), specifier.replace(/[?#].*/, ""));
  const stem = exact.replace(/\.[mc]?jsx?$/, "");
  const endings = [".ts", ".tsx", ".d.ts", ".mts", ".d.mts", ".cts", ".d.cts", ".js", ".jsx"];
  const guesses = [stem, path.join(exact, "index")].flatMap((base) => endings.map((ending) => base + ending));
  return [exact, ...guesses].find(isFile);
}

export const importedBy = (text) => ts.preProcessFile(text, true, true).importedFiles.map(({ fileName }) => fileName);

function listFiles(folder) {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) return NOT_THE_USERS.includes(entry.name) ? [] : listFiles(file);
    return entry.isFile() ? [file] : [];
  });
}

/** The project as it is before any edit: its files, by absolute path, and who imports whom. */
export class Project {
  #stage;
  #targets = new Map();
  #importers = new Map();

  static async read(root, stage) {
    const project = new Project(root, stage);
    for (const [file, text] of project.scripts) {
      for (const target of (await project.targetsOf(file, text)).values()) {
        project.#importers.set(target, [...project.importersOf(target), file]);
      }
    }
    return project;
  }

  constructor(root, stage) {
    this.root = root;
    this.#stage = stage;
    this.files = listFiles(root).sort();
    const texts = (files) => new Map(files.map((file) => [file, readText(file)]));
    this.scripts = texts(this.files.filter(isScript));
    this.configurations = texts(this.files.filter((file) => CONFIGURATION.test(path.basename(file))));
    this.packages = new Set([...this.configurations.keys()].map((file) => path.dirname(file)));
    const isExcluded = this.#exclusions();
    /** The scripts that the sweep requests edits in. */
    this.swept = [...this.scripts]
      .filter(([file, text]) => text.trim() && text.length <= LARGEST_SWEPT && !isExcluded(file))
      .map(([file]) => file);
  }

  importersOf(file) {
    return this.#importers.get(file) ?? [];
  }

  /** The scripts that have `name` as a word. */
  mentioning(name) {
    const word = new RegExp(`(?<![\\w$])${name.replaceAll("$", "\\$")}(?![\\w$])`);
    return [...this.scripts].filter(([, text]) => word.test(text)).map(([file]) => file);
  }

  /** The nearest folder with a configuration file. */
  packageOf(file) {
    const folder = path.dirname(file);
    return this.packages.has(folder) || folder === this.root || folder === file ? folder : this.packageOf(folder);
  }

  /** Returns the file that a specifier resolves to. Unless it is relative, `targetsOf` must have resolved it first. */
  targetOf(specifier, file) {
    return isRelative(specifier) ? resolveRelative(specifier, file) : this.#targets.get(this.#key(specifier, file));
  }

  /**
   * Maps each import in `text` to its file. The server resolves those that are not relative, so it must have `text`.
   */
  async targetsOf(file, text) {
    const specifiers = importedBy(text);
    const unknown = specifiers.filter((each) => !isRelative(each) && !this.#targets.has(this.#key(each, file)));
    const links = unknown.length > 0 && (await this.#stage.links(file));
    for (const specifier of unknown) this.#targets.set(this.#key(specifier, file), links.get(specifier));
    return new Map(specifiers.map((each) => [each, this.targetOf(each, file)]).filter(([, target]) => target));
  }

  #key(specifier, file) {
    const isUrl = /^(https?|node):/.test(specifier);
    return `${isUrl ? "" : isInside(this.root, file) ? this.packageOf(file) : path.dirname(file)} ${specifier}`;
  }

  /** Returns a function that tells whether a file is excluded by a `deno.json`, or is in Deno's `vendor` folder. */
  #exclusions() {
    const matchers = [...this.configurations]
      .filter(([file]) => path.basename(file).startsWith("deno."))
      .map(([file, text]) => {
        const { exclude = [], vendor } = parseJson(text) ?? {};
        const globs = [...exclude, ...(vendor ? ["vendor"] : [])].filter((glob) => !glob.startsWith("!"));
        const matches = picomatch(globs.flatMap((glob) => [glob, path.posix.join(glob, "**")]));
        return (other) => matches(path.relative(path.dirname(file), other).replaceAll(path.sep, "/"));
      });
    return (file) => matchers.some((matches) => matches(file));
  }
}
