import fs from "node:fs";
import { isJavaScript, type MediaType } from "../../../shared/base/media-type.ts";
import { slashed } from "../../../shared/files/paths.ts";
import type { GraphNode } from "../../../shared/graph/graph.ts";
import { fileOfUri, uriOfFile } from "../../text/uris.ts";
import type { Program } from "../engine.ts";
import { manifestText } from "../formats.ts";
import type { MirrorNames } from "./names.ts";
import { MirrorPlan } from "./plan.ts";
import type { NativeProcess } from "./process.ts";
import { SharedFolder } from "./shared-folder.ts";
import { CREATED, WrittenFiles } from "./written-files.ts";

export const EMPTY_MODULE = "export {};\n";

/**
 * One program as the native engine sees it: a private folder with a copy of each of the user's files and a generated
 * tsconfig, and its other modules in a folder that programs share. No `tsconfig.json` or `node_modules` of the workspace
 * can reach in, and it needs no links, which Windows restricts.
 */
export class Mirror {
  plan: MirrorPlan | undefined;
  readonly #own = new WrittenFiles();
  #shared: SharedFolder | undefined;
  readonly #open = new Map<string, { text: string; version: number }>();
  readonly #sent = new Map<string, GraphNode>();
  readonly #tsconfig: string;
  /** An empty module that stays open, since the engine drops a program in which nothing is. */
  readonly #anchor: string;
  #lastSeen: string | undefined;

  /** `folder` has forward slashes. */
  constructor(
    private readonly folder: string,
    private readonly child: NativeProcess,
    private readonly names: MirrorNames,
    private readonly sharedFolders: SharedFolder[],
  ) {
    this.#tsconfig = `${folder}/tsconfig.json`;
    this.#anchor = `${folder}/urlsense-anchor.ts`;
  }

  /** After an edit this costs only the edited files. */
  sync(program: Program): void {
    if (this.plan && !fs.existsSync(this.#tsconfig)) {
      // The state folder was deleted under us.
      for (const files of [this.#own, ...this.sharedFolders.map(({ files }) => files)]) files.forgetDisk();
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

  /** Whether the engine's URI is that of a file of this program, or of one that gives globals. */
  holds(uri: string): boolean {
    if (!uri.includes("urlsense-")) return true;
    const file = fileOfUri(uri);
    const original = this.names.original(file);
    return original === file || this.plan?.files.get(original) === slashed(file);
  }

  /** Whether the program's files or their names have changed since this was last asked. */
  takeChangeOfFiles(): boolean {
    const before = this.#lastSeen;
    this.#lastSeen = this.#own.texts.get(this.#tsconfig);
    return before !== this.#lastSeen;
  }

  remove(): void {
    for (const file of this.#open.keys()) this.#close(file);
    this.#own.delete(this.#tsconfig);
    this.#shared?.hold(this, new Map());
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
      // With no dependencies here, auto-import does not search the node_modules of folders above.
      [`${this.folder}/package.json`, `{ "dependencies": {} }`],
      [this.#anchor, EMPTY_MODULE],
      [this.#tsconfig, plan.tsconfig(this.#anchor)],
    ]);
    for (const file of this.#own.texts.keys()) if (!wanted.has(file) && !fixed.has(file)) this.#own.delete(file);
    for (const [file, { node, text }] of wanted)
      if (!node.module.isOpen || !this.#own.texts.has(file)) this.#own.write(file, text);
    for (const [file, text] of fixed) this.#own.write(file, text);
    // The engine has read nothing of a new program that could be out of date.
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

  /** Puts the modules that are not the user's into the first shared folder in which no other program has another text for them. */
  #share(program: Program): MirrorPlan {
    const foreign = [...program.graph.nodes.values()].filter(({ module }) => module.origin !== "local");
    // A `package.json` changes the format of all files beside it, so a program that needs any shares with none.
    const isAlone = program.packageTypes.size > 0;
    const fresh = new SharedFolder(`${this.names.root}/shared${this.sharedFolders.length}`, isAlone);
    for (const shared of new Set([...(this.#shared ? [this.#shared] : []), ...this.sharedFolders, fresh])) {
      if (!shared.admits(this, isAlone)) continue;
      const plan = new MirrorPlan(program, this.names, { own: this.folder, shared: shared.folder });
      const texts = new Map(foreign.map((node) => [plan.files.get(node.module.file)!, plan.textOf(node)]));
      for (const [file, type] of plan.manifests)
        if (file.startsWith(`${shared.folder}/`)) texts.set(file, manifestText(type));
      if (shared.conflictsWith(this, texts)) continue;
      if (shared === fresh) this.sharedFolders.push(fresh);
      if (shared !== this.#shared) this.#shared?.hold(this, new Map());
      (this.#shared = shared).hold(this, texts);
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
