import fs from "node:fs";
import path from "node:path";
import type { FileEvent } from "vscode-languageserver";
import { slashed } from "../../../shared/files/paths.ts";
import type { GraphNode } from "../../../shared/graph/graph.ts";
import type { Module } from "../../../shared/graph/module.ts";
import { isJavaScript } from "../../../shared/media-type.ts";
import type { Program } from "../engine.ts";
import { manifestText } from "../formats.ts";
import { uriOfFile } from "../translate.ts";
import type { Child } from "./child.ts";
import { Names } from "./names.ts";
import { Plan } from "./plan.ts";

const [CREATED, CHANGED, DELETED] = [1, 2, 3] as const;

/**
 * One program as the native engine sees it: a private folder with a copy of each module and a generated tsconfig.
 * No `tsconfig.json` or `node_modules` of the workspace can reach in, and it needs no links, which Windows restricts.
 */
export class Mirror {
  readonly names: Names;
  plan: Plan | undefined;
  readonly #written = new Map<string, string>();
  readonly #open = new Map<string, { text: string; version: number }>();
  readonly #sent = new Map<string, GraphNode>();
  readonly #folders = new Set<string>();
  readonly #tsconfig: string;
  #events: FileEvent[] = [];
  #lastSeen: string | undefined;

  constructor(
    readonly folder: string,
    private readonly child: Child,
  ) {
    this.names = new Names(slashed(folder));
    this.#tsconfig = `${this.names.root}/tsconfig.json`;
  }

  /** After an edit this costs only the edited files. */
  sync(program: Program): void {
    if (this.plan && !fs.existsSync(this.#tsconfig)) this.#forgetDisk();
    if (this.plan?.program !== program) return this.#rebuild(program);
    for (const node of program.graph.editedSince(this.#sent)) {
      this.#sent.set(node.module.file, node);
      const [file, text] = [this.plan.files.get(node.module.file)!, this.plan.textOf(node)];
      if (node.module.isOpen || this.#open.has(file)) this.#overlay(file, text, node.module);
      else this.#write(file, text);
    }
    this.#sendEvents();
  }

  /** Whether the program's files or their names have changed since this was last asked. */
  takeChangeOfFiles(): boolean {
    const before = this.#lastSeen;
    this.#lastSeen = this.#written.get(this.#tsconfig);
    return before !== this.#lastSeen;
  }

  remove(): void {
    for (const file of this.#open.keys()) this.#close(file);
    fs.rmSync(this.folder, { recursive: true, force: true });
    this.child.notify("workspace/didChangeWatchedFiles", {
      changes: [{ uri: uriOfFile(this.#tsconfig), type: DELETED }],
    });
  }

  #rebuild(program: Program): void {
    const plan = new Plan(program, this.names);
    const wanted = new Map(
      [...program.graph.nodes.values()].map((node) => [
        plan.files.get(node.module.file)!,
        { node, text: plan.textOf(node) },
      ]),
    );
    this.plan = undefined;
    this.#sent.clear();
    for (const file of this.#written.keys())
      if (!wanted.has(file) && !plan.manifests.has(file) && path.dirname(file) !== this.names.root) this.#delete(file);
    for (const [file, type] of plan.manifests) this.#write(file, manifestText(type));
    for (const [file, { node, text }] of wanted)
      if (!node.module.isOpen || !this.#written.has(file)) this.#write(file, text);
    // With no dependencies here, auto-import does not search the node_modules of folders above.
    this.#write(`${this.names.root}/package.json`, `{ "dependencies": {} }`);
    this.#write(this.#tsconfig, plan.tsconfig());
    this.#sendEvents();
    for (const [file, { node, text }] of wanted) {
      this.#sent.set(node.module.file, node);
      if (node.module.isOpen) this.#overlay(file, text, node.module);
    }
    for (const file of this.#open.keys()) if (!wanted.get(file)?.node.module.isOpen) this.#close(file);
    this.plan = plan;
  }

  #sendEvents(): void {
    if (this.#events.length) this.child.notify("workspace/didChangeWatchedFiles", { changes: this.#events });
    this.#events = [];
  }

  #write(file: string, text: string): void {
    const before = this.#written.get(file);
    if (before === text) return;
    const folder = path.dirname(file);
    if (!this.#folders.has(folder)) fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.#folders.add(folder);
    fs.writeFileSync(file, text);
    // Until it has a tsconfig, the engine has read nothing that could be out of date.
    if (this.#written.has(this.#tsconfig))
      this.#events.push({ uri: uriOfFile(file), type: before === undefined ? CREATED : CHANGED });
    this.#written.set(file, text);
  }

  #delete(file: string): void {
    fs.rmSync(file, { force: true });
    this.#written.delete(file);
    this.#events.push({ uri: uriOfFile(file), type: DELETED });
  }

  #overlay(file: string, text: string, { mediaType }: Module): void {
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

  /** The state folder was deleted under us: every file counts as changed, and is written again. */
  #forgetDisk(): void {
    for (const file of this.#written.keys()) this.#written.set(file, "\0");
    this.#folders.clear();
    this.plan = undefined;
  }
}
