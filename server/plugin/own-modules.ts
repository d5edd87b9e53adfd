import path from "node:path";
import type ts from "typescript";
import { isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { canonicalPath } from "../../shared/files/paths.ts";
import { createModule, type Module, referrerAt } from "../../shared/modules/module.ts";

/** Matches the file name that VS Code gives tsserver for an untitled document. */
const UNTITLED = /(^|\/)\^\/untitled\//;

/** Creates and caches a `Module` for each of the user's files, from the text that tsserver has for it. */
export class OwnModules {
  readonly #modules = new WeakMap<ts.server.ScriptInfo, Module>();

  constructor(
    private readonly host: ts.server.Project,
    private readonly firstFolder: () => string | undefined,
  ) {}

  /**
   * Returns the path for one of tsserver's file names. As in the server, an untitled document is treated as a script in
   * the first workspace folder.
   */
  pathOf(fileName: string): string {
    if (!UNTITLED.test(fileName)) return canonicalPath(fileName);
    return path.join(this.firstFolder() ?? this.host.getCurrentDirectory(), `unsaved-${path.basename(fileName)}.ts`);
  }

  get(fileName: string): Module {
    const info = this.host.getScriptInfo(fileName);
    const snapshot = info?.getSnapshot();
    const text = snapshot?.getText(0, snapshot.getLength()) ?? "";
    const file = this.pathOf(fileName);
    const known = info && this.#modules.get(info);
    if (known?.text === text && known.file === file) return known;
    const named = mediaTypeOfName(file);
    const module = createModule({ ...referrerAt(file), mediaType: isScript(named) ? named : "TypeScript", text });
    if (info) this.#modules.set(info, module);
    return module;
  }
}
