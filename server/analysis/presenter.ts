import path from "node:path";
import { memo } from "../../shared/base/memo.ts";
import { withoutCredentials } from "../../shared/base/url.ts";
import { slashed } from "../../shared/files/paths.ts";
import { type Module, sourceOf } from "../../shared/modules/module.ts";
import { releaseName } from "../../shared/resolve/npm-packages.ts";
import type { Project } from "../../shared/workspace/project.ts";
import { translate } from "../engine/translate.ts";
import { fileOfUri } from "../text/uris.ts";
import type { Analysis } from "./analysis.ts";
import { candidateFilesOf, PATH_START } from "./engine-paths.ts";

const QUOTED_PATH = new RegExp(`"(${PATH_START}[^"\\n]*)"|'(${PATH_START}[^'"\\n]*)'`, "g");
/** The fields with text that is inserted into code or matched against it, which must not be rewritten for display. */
const CODE_FIELDS = new Set(["newText", "insertText", "filterText"]);

/**
 * Translates TypeScript's response for the editor. URIs become ones that the editor can open, and urlsense's internal
 * paths in messages become URLs or specifiers.
 */
export class Presenter {
  readonly #uris = new Map<string, string>();

  constructor(
    private readonly analysis: Analysis,
    private readonly project: Project,
    private readonly module: Module,
  ) {}

  present<Response>(response: Response): Response {
    return translate(response, {
      uri: (uri) => memo(this.#uris, uri, () => this.openableUriOf(fileOfUri(uri))),
      text: (text, key) => (CODE_FIELDS.has(key) ? text : this.text(text)),
    });
  }

  /** Returns a URI that the editor can open. For a remote module, this writes its read-only copy. */
  openableUriOf(file: string): string {
    const module = this.project.graph.nodes.get(file)?.module;
    return module ? this.uriOfModule(module) : this.analysis.documents.editorUriOf(file);
  }

  uriOfModule(module: Module): string {
    const shown = sourceOf(module);
    this.analysis.materialize(shown);
    return this.analysis.documents.editorUriOf(shown.file);
  }

  /** Replaces the paths in a message with the specifiers or URLs that the user knows, and removes credentials. */
  text(text: string): string {
    if (!text.includes("/")) return text;
    const named = text.replace(QUOTED_PATH, (quoted, double?: string, single?: string) => {
      const module = this.#moduleAt(double ?? single!, this.module.file);
      const name = module && this.#displayNameOf(module, double ?? single!);
      return name === undefined ? quoted : quoted[0] + name + quoted[0];
    });
    // Hide urlsense's folders in the remaining paths, which TypeScript has truncated or left unquoted.
    const { copies, folders } = this.analysis.workspace.sources;
    return withoutCredentials(
      named.replaceAll(`${slashed(copies.folder)}/`, "").replaceAll(slashed(folders.state), "…"),
    );
  }

  #displayNameOf(module: Module, written: string): string | undefined {
    if (module.compiledFrom) return module.origin === "local" ? slashed(module.compiledFrom.source.file) : module.url;
    if (module.origin === "local") {
      const document = this.analysis.documents.containing(module.file);
      return document && !document.uri.startsWith("file:") ? document.uri : undefined;
    }
    const usual = this.project.usualSpecifierOf(module.file);
    if (module.origin === "generated") return usual ?? path.basename(module.file, ".d.ts");
    const isAsWritten = this.project.graph.nodes
      .get(this.module.file)
      ?.resolvedImports.some((resolved) => resolved.import.specifier === written);
    if (isAsWritten) return undefined;
    const owner = this.project.resolver.locator.npm.packageOf(module);
    return usual ?? (owner ? `${releaseName(owner)}/${slashed(path.relative(owner.folder, module.file))}` : module.url);
  }

  #moduleAt(written: string, inFile: string): Module | undefined {
    const { nodes } = this.project.graph;
    return nodes.get(candidateFilesOf(written, inFile).find((candidate) => nodes.has(candidate)) ?? "")?.module;
  }
}
