import { mediaTypeOfName } from "../../shared/base/media-type.ts";
import { urlOfPath } from "../../shared/files/paths.ts";
import type { Referrer } from "../../shared/resolve/resolution.ts";
import type { Choice } from "../../shared/specifiers/specifiers.ts";
import type { Import } from "../../shared/syntax/import.ts";
import { scan } from "../../shared/syntax/scan.ts";
import { bindingsOf } from "../../shared/syntax/scan-statement.ts";
import { candidateFilesOf, isEnginePath } from "../analysis/engine-paths.ts";
import type { ModuleView } from "../analysis/module-view.ts";
import { type FileEdit, refusal } from "../text/file-edit.ts";
import { applyChanges, type Change, compose, containsSpan, insertedSpans, lineEndOf } from "../text/text-changes.ts";

/** Rewrites the specifiers in TypeScript's edits to ones that work at run time. Use one instance per response. */
export class ImportWriter {
  /** Maps each specifier that TypeScript wrote to the specifier that replaced it. */
  readonly #chosen = new Map<string, string>();

  /** `created` lists the files that TypeScript's response creates. */
  constructor(
    private readonly view: ModuleView,
    private readonly created: string[] = [],
  ) {}

  /**
   * Rewrites the specifiers in the text that `edit` inserts. Throws a `refusal` error if a module has no usable
   * specifier. `escape` is applied to each new specifier, for text that has a syntax of its own, such as a snippet.
   */
  rewrite(edit: FileEdit, escape = (specifier: string) => specifier): FileEdit {
    const { file, before, changes, isNew } = edit;
    if (!changes.some(({ text }) => /["'`]/.test(text))) return edit;
    const referrer = this.#referrer(file);
    const after = applyChanges(before, changes);
    const inserted = insertedSpans(changes);
    // Specifiers that the file already has are left alone. A new file is created beside the file that its code comes
    // from, so the old file's specifiers are valid in the new file too.
    const existing = this.#writtenIn(isNew ? this.view.module.file : file);
    const corrections = scan(after, referrer.mediaType).imports.flatMap((found): Change[] => {
      if (existing.has(found.specifier) || !inserted.some((span) => containsSpan(span, found))) return [];
      const names = found.statement && bindingsOf(after, found.statement).map(({ name }) => name);
      const choice = this.choose(found.specifier, names ?? typeNameAfter(found, after), file);
      if (!choice)
        throw refusal(
          `This would have to import ${this.view.presenter.text(`"${found.specifier}"`)}, which its package does not export.`,
        );
      // An import without a statement is an `import()` type, which can refer to the declaration file directly.
      const specifier = found.statement ? choice.specifier : (choice.types ?? choice.specifier);
      this.#chosen.set(found.specifier, specifier);
      const text = escape(quoted(specifier, after[found.end]!));
      const replacement = { start: found.start, end: found.end, text };
      if (!found.statement || !choice.types || found.types) return [replacement];
      const { start } = found.statement;
      const indent = /[ \t]*$/.exec(after.slice(Math.max(0, start - 200), start))![0];
      const directive = `// @ts-types="${escape(choice.types)}"${lineEndOf(before)}${indent}`;
      return [{ start, end: start, text: directive }, replacement];
    });
    return { ...edit, changes: compose(before, changes, corrections) };
  }

  /**
   * Chooses the specifier to use in place of `written`, which TypeScript wrote. Returns undefined if no specifier would
   * import `names` from that module at run time.
   */
  choose(written: string, names: string[], inFile = this.view.module.file): Choice | undefined {
    const { project, preferences } = this.view;
    const { graph, specifiers } = project;
    const meant = isEnginePath(written) ? candidateFilesOf(written, inFile) : [];
    const file =
      meant.find((each) => graph.nodes.has(each) || this.created.includes(each)) ?? specifiers.named.get(written);
    // Outside a Node project, refuse to import a JSON file's keys by name, which only a bundler allows.
    if (graph.nodes.get(file ?? "")?.module.mediaType === "Json" && project.config.kind !== "node") return undefined;
    // A namespace that is exported with `export =` may contain `export { a as default }`. TypeScript 7 then suggests
    // importing `a`, but there is no export of that name, so refuse the import.
    const text = graph.nodes.get(file ?? "")?.module.text ?? "";
    if (names.some((name) => text.includes(`{ ${name} as default }`)) && /^export =/m.test(text)) return undefined;
    const source = file && this.#reExportSpecifier(file, names, inFile);
    if (source) return { specifier: source };
    if (file && this.#isCircularBarrel(file, names, inFile)) return undefined;
    if (this.#writtenIn(inFile).has(written)) return { specifier: written };
    // Keep the name of an ambient module such as `node:fs`, but refuse a path into the global declarations.
    if (file === undefined) return isEnginePath(written) ? undefined : { specifier: written };
    const form = preferences.urlsenseSpecifierForm as "relative" | "name" | undefined;
    return specifiers.choose(file, this.#referrer(inFile), { names, form });
  }

  /** Replaces TypeScript's specifiers in a title or a description with those that `rewrite` has chosen so far. */
  describe(text: string): string {
    const named = text.replace(/(["'])(.*?)\1/g, (whole, quote: string, written: string) =>
      this.#chosen.has(written) ? quote + this.#chosen.get(written) + quote : whole,
    );
    return this.view.presenter.text(named);
  }

  /**
   * Avoids a circular import when TypeScript wants the file `inFile` to import `names` from the file `target`. That is
   * a cycle if `target` is `inFile` or imports it. `inFile` may re-export the names, as in `export { a } from
   * "./a.ts"`. If so, returns that specifier, "./a.ts", to import from instead.
   */
  #reExportSpecifier(target: string, names: string[], inFile: string): string | undefined {
    const { nodes } = this.view.project.graph;
    const own = nodes.get(inFile)?.module;
    const leadsBack =
      target === inFile || nodes.get(target)?.resolvedImports.some((resolved) => resolved.resolution.target === own);
    if (!own || !leadsBack || !names.length) return undefined;
    return own.scan.imports.find(({ statement }) => {
      const reExported =
        statement && own.text.startsWith("export", statement.start) ? bindingsOf(own.text, statement) : [];
      return names.every((wanted) => reExported.some(({ name, alias }) => name === wanted && alias === wanted));
    })?.specifier;
  }

  /**
   * Whether importing `names` from `target` would be circular: `target` is a barrel that re-exports from `inFile`, and
   * `inFile` itself lists one of the names in an `export { … }`.
   */
  #isCircularBarrel(target: string, names: string[], inFile: string): boolean {
    const { nodes } = this.view.project.graph;
    const { module, resolvedImports = [] } = nodes.get(target) ?? {};
    const isBarrel = resolvedImports.some(
      ({ import: { statement }, resolution }) =>
        resolution.target?.file === inFile && statement && module!.text.startsWith("export", statement.start),
    );
    const lists = isBarrel ? nodes.get(inFile)!.module.text.match(/^export\s*(type\s*)?\{[^}]*\}/gm) : undefined;
    return lists?.some((list) => list.split(/[\s{},]+/).some((word) => names.includes(word))) ?? false;
  }

  #writtenIn(file: string): Set<string> {
    const imports = this.view.project.graph.nodes.get(file)?.module.scan.imports ?? [];
    return new Set(imports.map(({ specifier }) => specifier));
  }

  #referrer(file: string): Referrer {
    const known = this.view.project.graph.nodes.get(file)?.module;
    return known ?? { file, url: urlOfPath(file), origin: "local", mediaType: mediaTypeOfName(file) };
  }
}

/** Escapes a specifier for use between the given quotes. The quotes are not added. */
export function quoted(specifier: string, quote: string): string {
  return specifier.replaceAll("\\", "\\\\").replaceAll(quote, `\\${quote}`);
}

/** Returns the `Name` of `import("…").Name` as a list of one, or an empty list. */
function typeNameAfter({ end }: Import, text: string): string[] {
  return /^.\)\.([\w$]+)/.exec(text.slice(end, end + 200))?.slice(1) ?? [];
}
