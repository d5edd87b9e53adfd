import fs from "node:fs";
import { isJavaScript, type MediaType } from "../../../shared/base/media-type.ts";
import { slashed } from "../../../shared/files/paths.ts";
import type { GraphNode } from "../../../shared/graph/graph.ts";
import { fileOfUri, uriOfFile } from "../../text/uris.ts";
import type { Program } from "../engine.ts";
import { manifestText } from "../package-json.ts";
import type { MirrorNames } from "./names.ts";
import { MirrorPlan } from "./plan.ts";
import type { NativeProcess } from "./process.ts";
import { SharedFolder } from "./shared-folder.ts";
import { CREATED, WrittenFiles } from "./written-files.ts";

export const EMPTY_MODULE = "export {};\n";

/**
 * One program as the native engine sees it: a private folder with a copy of each of the user's files and a generated
 * tsconfig. The remote modules and packages are in a folder that programs share. No `tsconfig.json` or `node_modules`
 * of the workspace can affect a mirror, and it needs no symbolic links, which Windows restricts.
 */
export class Mirror {
  plan: MirrorPlan | undefined;
  readonly #own = new WrittenFiles();
  #shared: SharedFolder | undefined;
  readonly #open = new Map<string, { text: string; version: number }>();
  readonly #sent = new Map<string, GraphNode>();
  readonly #tsconfig: string;
  /** The path of an empty module that stays open, because the engine drops a program that has no open file. */
  readonly #anchor: string;
  #lastSeen: string | undefined;

  /** `folder` must have forward slashes. */
  constructor(
    private readonly folder: string,
    private readonly child: NativeProcess,
    private readonly names: MirrorNames,
    private readonly sharedFolders: SharedFolder[],
  ) {
    this.#tsconfig = `${folder}/tsconfig.json`;
    this.#anchor = `${folder}/urlsense-anchor.ts`;
  }

  /** Brings the mirror up to date with `program`. After an edit of text, only the edited files are processed. */
  sync(program: Program): void {
    if (this.plan && !fs.existsSync(this.#tsconfig)) {
      // urlsense's cache folder was deleted, so every file must be written again.
      for (const files of [this.#own, ...this.sharedFolders.map(({ files }) => files)]) files.invalidate();
      this.plan = undefined;
    }
    if (this.plan?.program !== program) return this.#rebuild(program);
    for (const node of program.graph.editedSince(this.#sent)) {
      this.#sent.set(node.module.file, node);
      const [file, text] = [this.plan.files.get(node.module.file)!, this.plan.textOf(node)];
      if (node.module.isOpen || this.#open.has(file)) this.#overlay(file, text, node.module.mediaType);
      else this.#own.write(file, text);
    }
    this.#sendEvents();
  }

  /** Whether a URI from the engine refers to a file of this program, or to a declaration file of the globals. */
  includesUri(uri: string): boolean {
    if (!uri.includes("urlsense-")) return true;
    const file = fileOfUri(uri);
    const original = this.names.original(file);
    return original === file || this.plan?.files.get(original) === slashed(file);
  }

  /** Whether the generated tsconfig, which lists the program's files and `paths`, has changed since the last call. */
  takeTsconfigChange(): boolean {
    const before = this.#lastSeen;
    this.#lastSeen = this.#own.texts.get(this.#tsconfig);
    return before !== this.#lastSeen;
  }

  remove(): void {
    for (const file of this.#open.keys()) this.#close(file);
    this.#own.delete(this.#tsconfig);
    this.#shared?.setFiles(this, new Map());
    fs.rmSync(this.folder, { recursive: true, force: true });
    this.#sendEvents();
  }

  #rebuild(program: Program): void {
    const isNew = !this.#own.texts.has(this.#tsconfig);
    this.plan = undefined;
    const plan = this.#share(program);
    const own = [...program.graph.nodes.values()].filter(({ module }) => module.origin === "local");
    const wanted = new Map(own.map((node) => [plan.files.get(node.module.file)!, { node, text: plan.textOf(node) }]));
    const fixed = new Map([
      ...[...plan.manifests].flatMap(([file, type]) =>
        file.startsWith(`${this.folder}/`) ? [[file, manifestText(type)] as const] : [],
      ),
      // An empty `dependencies` stops auto-import from searching the `node_modules` of parent folders.
      [`${this.folder}/package.json`, `{ "dependencies": {} }`],
      [this.#anchor, EMPTY_MODULE],
      [this.#tsconfig, plan.tsconfig(this.#anchor)],
    ]);
    for (const file of this.#own.texts.keys()) if (!wanted.has(file) && !fixed.has(file)) this.#own.delete(file);
    for (const [file, { node, text }] of wanted)
      if (!node.module.isOpen || !this.#own.texts.has(file)) this.#own.write(file, text);
    for (const [file, text] of fixed) this.#own.write(file, text);
    // The engine has read nothing of a new program yet, so it needs no events for the files that were created.
    this.#sendEvents(isNew ? CREATED : undefined);
    this.#sent.clear();
    for (const [file, node] of program.graph.nodes) this.#sent.set(file, node);
    for (const file of this.#open.keys())
      if (file !== this.#anchor && !wanted.get(file)?.node.module.isOpen) this.#close(file);
    for (const [file, { node, text }] of wanted)
      if (node.module.isOpen) this.#overlay(file, text, node.module.mediaType);
    this.#overlay(this.#anchor, EMPTY_MODULE, "TypeScript");
    this.plan = plan;
  }

  /**
   * Writes the remote modules and packages to the first shared folder in which no other program needs a different text
   * for any of them. Returns the plan that uses that folder.
   */
  #share(program: Program): MirrorPlan {
    const foreign = [...program.graph.nodes.values()].filter(({ module }) => module.origin !== "local");
    // A generated `package.json` changes the module format of all files beside it, so a program that needs any gets a
    // folder to itself.
    const needsExclusive = program.packageTypes.size > 0;
    const fresh = new SharedFolder(`${this.names.root}/shared${this.sharedFolders.length}`, needsExclusive);
    for (const shared of new Set([...(this.#shared ? [this.#shared] : []), ...this.sharedFolders, fresh])) {
      if (!shared.admits(this, needsExclusive)) continue;
      const plan = new MirrorPlan(program, this.names, { own: this.folder, shared: shared.folder });
      const texts = new Map(foreign.map((node) => [plan.files.get(node.module.file)!, plan.textOf(node)]));
      for (const [file, type] of plan.manifests)
        if (file.startsWith(`${shared.folder}/`)) texts.set(file, manifestText(type));
      if (shared.conflictsWith(this, texts)) continue;
      if (shared === fresh) this.sharedFolders.push(fresh);
      if (shared !== this.#shared) this.#shared?.setFiles(this, new Map());
      (this.#shared = shared).setFiles(this, texts);
      return plan;
    }
    throw new Error("A new shared folder admits any program.");
  }

  #sendEvents(leftOut?: number): void {
    const all = [this.#own, ...this.sharedFolders.map(({ files }) => files)].flatMap((files) => files.takeEvents());
    const changes = all.flatMap(({ file, type }) => (type === leftOut ? [] : [{ uri: uriOfFile(file), type }]));
    if (changes.length) this.child.notify("workspace/didChangeWatchedFiles", { changes });
  }

  #overlay(file: string, text: string, mediaType: MediaType): void {
    const uri = uriOfFile(file);
    const open = this.#open.get(file);
    if (open?.text === text) return;
    const version = (open?.version ?? 0) + 1;
    this.#open.set(file, { text, version });
    if (open)
      return this.child.notify("textDocument/didChange", {
        textDocument: { uri, version },
        contentChanges: [{ text }],
      });
    const language = isJavaScript(mediaType) ? "javascript" : mediaType === "Json" ? "json" : "typescript";
    const languageId = mediaType.endsWith("SX") ? `${language}react` : language;
    this.child.notify("textDocument/didOpen", { textDocument: { uri, languageId, version, text } });
  }

  #close(file: string): void {
    this.#open.delete(file);
    this.child.notify("textDocument/didClose", { textDocument: { uri: uriOfFile(file) } });
  }
}
