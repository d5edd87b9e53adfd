import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { fullCapabilities } from "./capabilities.js";
import { Connection } from "./connection.js";
import { denoCommand, urlsenseCommand } from "./programs.js";
import { applyEdits, changeBetween, editsByUri, rangeOf } from "./text-edits.js";

const LANGUAGES = {
  ".toml": "toml",
  ".tsx": "typescriptreact",
  ".js": "javascript",
  ".mjs": "javascript",
  ".jsx": "javascriptreact",
  ".json": "json",
  ".jsonc": "jsonc",
  ".html": "html",
  ".md": "markdown",
};
const FILE_CHANGE = { created: 1, changed: 2, deleted: 3 };
const INCREMENTAL_SYNC = 2;

/** Drives a language server as an editor does. A `name` is a workspace file, a path or a URI. */
export class Editor {
  /** The open documents by URI, as `{ text, version }`. */
  documents = new Map();
  /** The last `publishDiagnostics` for each URI. */
  published = new Map();
  /** What the server asked to show, and the work-done progress that it reported. */
  messages = [];
  progress = [];
  #sandbox;
  #options;

  /**
   * - `engine`: `native`, `classic` or `auto`; or `deno` to drive `deno lsp` in place of urlsense
   * - `settings`: urlsense's settings, where `lint` and `lookUpVersions` are off unless given
   * - `configuration`: other sections, such as `{ deno: { enablePaths } }`
   * - `diagnostics`: `pull` or `push`; `capabilities`: replaces those of a full-featured editor
   * - `folders`: the workspace folders, relative to the sandbox's workspace
   */
  constructor(sandbox, { engine, settings, configuration, diagnostics = "pull", capabilities, folders = ["."] } = {}) {
    this.#sandbox = sandbox;
    capabilities ??= fullCapabilities({ pull: diagnostics === "pull" });
    this.#options = { engine, capabilities, folders, section: engine === "deno" ? "deno" : "urlsense" };
    this.#setConfiguration(settings, configuration);
    this.connection = new Connection(
      engine === "deno" ? denoCommand("lsp") : urlsenseCommand("lsp", "--stdio"),
      { cwd: sandbox.workspace, env: sandbox.env },
      (method, params) => this.#answer(method, params),
    );
    this.connection.on("textDocument/publishDiagnostics", (params) => this.published.set(params.uri, params));
    this.connection.on("window/showMessage", (params) => this.messages.push(params));
    this.connection.on("$/progress", (params) => this.progress.push(params));
  }

  async initialize() {
    const { capabilities, section } = this.#options;
    const workspaceFolders = this.#workspaceFolders();
    const result = await this.request("initialize", {
      processId: process.pid,
      rootUri: workspaceFolders[0]?.uri ?? null,
      workspaceFolders,
      capabilities,
      initializationOptions: this.configuration[section],
    });
    this.serverCapabilities = result.capabilities;
    this.connection.notify("initialized", {});
  }

  /** Moves an editor that has no workspace folders to another sandbox, and keeps its server running. */
  openWorkspace(sandbox, { settings, configuration, folders = ["."] }) {
    this.#sandbox = sandbox;
    this.#options.folders = folders;
    this.#setConfiguration(settings, configuration);
    this.connection.clearLog();
    this.published.clear();
    this.messages.length = this.progress.length = 0;
    // The server then requests the new settings, and handles no request until it has them.
    this.#reportFolders({ added: this.#workspaceFolders(), removed: [] });
  }

  /** Closes all documents and workspace folders, and checks that the server still responds and has no project left. */
  async closeWorkspace() {
    for (const uri of [...this.documents.keys()]) this.close(uri);
    this.#reportFolders({ added: [], removed: this.#workspaceFolders() });
    this.#options.folders = [];
    // Reset the settings, because the server remembers those that `configure` sent until it gets new ones.
    this.connection.notify("workspace/didChangeConfiguration", { settings: {} });
    assert.deepEqual(await this.request("workspace/symbol", { query: "" }), [], "The server has kept a project.");
  }

  /** Ends the server, and returns its exit status. */
  quit() {
    return this.connection.close();
  }

  async request(method, params, token) {
    const result = await this.connection.request(method, params, token);
    this.connection.emit("answer", method, result);
    return result;
  }

  /** Sends `textDocument/<feature>` for a document, at a position or at a place such as `path.|join`. */
  ask(feature, name, place, params, token) {
    const position = typeof place === "string" ? this.range(name, place).start : place;
    return this.request(`textDocument/${feature}`, { ...this.#identify(name), position, ...params }, token);
  }

  range(name, place, line) {
    return rangeOf(this.text(name), this.#sandbox.expand(place), line);
  }

  /** The document's diagnostics. Pushed ones are undefined until the server has sent them for the current version. */
  async diagnostics(name) {
    const uri = this.#sandbox.uri(name);
    const open = this.documents.get(uri);
    if (this.pulls(name)) return (await this.ask("diagnostic", name)).items;
    const { version, diagnostics } = this.published.get(uri) ?? {};
    return !open || (version ?? open.version) === open.version ? diagnostics : undefined;
  }

  /** Whether the editor requests the document's diagnostics (pull), instead of waiting for the server to push them. */
  pulls(name) {
    return this.isOpen(name) && this.#options.capabilities.textDocument?.diagnostic !== undefined;
  }

  /** The text in the editor, or else on disk. */
  text(name) {
    const uri = this.#sandbox.uri(name);
    return this.documents.get(uri)?.text ?? fs.readFileSync(fileURLToPath(uri), "utf8");
  }

  isOpen(name) {
    return this.documents.has(this.#sandbox.uri(name));
  }

  open(name, text = this.text(name), languageId = LANGUAGES[path.extname(name)] ?? "typescript") {
    if (this.isOpen(name)) return;
    const textDocument = { uri: this.#sandbox.uri(name), languageId, version: 1, text: this.#sandbox.expand(text) };
    this.documents.set(textDocument.uri, { text: textDocument.text, version: 1 });
    this.connection.notify("textDocument/didOpen", { textDocument });
  }

  /** Replaces an open document's text, without saving it. */
  change(name, newText) {
    const uri = this.#sandbox.uri(name);
    const before = this.documents.get(uri);
    const after = { text: this.#sandbox.expand(newText), version: before.version + 1 };
    this.documents.set(uri, after);
    const sync = this.serverCapabilities.textDocumentSync;
    const incremental = (sync?.change ?? sync) === INCREMENTAL_SYNC;
    this.connection.notify("textDocument/didChange", {
      textDocument: { uri, version: after.version },
      contentChanges: [incremental ? changeBetween(before.text, after.text) : { text: after.text }],
    });
  }

  save(name) {
    this.write(name, this.text(name));
    this.connection.notify("textDocument/didSave", this.#identify(name));
  }

  close(name) {
    this.documents.delete(this.#sandbox.uri(name));
    this.connection.notify("textDocument/didClose", this.#identify(name));
  }

  /** Writes a file on disk, and reports it as the editor's file watcher would. */
  write(name, text) {
    const change = fs.existsSync(this.#sandbox.path(name)) ? "changed" : "created";
    this.#sandbox.write(name, text);
    this.#reportFile(name, change);
  }

  remove(name) {
    fs.rmSync(this.#sandbox.path(name));
    this.#reportFile(name, "deleted");
  }

  /** Changes some of the server's settings. */
  configure(settings) {
    Object.assign(this.configuration[this.#options.section], settings);
    this.connection.notify("workspace/didChangeConfiguration", { settings: this.configuration });
  }

  /** Applies a workspace edit, opening each document that it touches. */
  apply(workspaceEdit) {
    for (const [uri, edits] of editsByUri(workspaceEdit)) {
      if (!this.isOpen(uri)) this.open(uri, fs.existsSync(fileURLToPath(uri)) ? undefined : "");
      this.change(uri, applyEdits(this.text(uri), edits));
    }
  }

  #setConfiguration(settings, otherSections) {
    const { engine, section } = this.#options;
    const defaults =
      engine === "deno"
        ? { enable: true, lint: false, suggest: { imports: { autoDiscover: false, hosts: {} } } }
        : { engine, allowHosts: this.#sandbox.allowHosts, lint: false, lookUpVersions: false };
    this.configuration = { ...otherSections, [section]: { ...defaults, ...settings } };
  }

  #workspaceFolders() {
    return this.#options.folders.map((name) => ({ name, uri: this.#sandbox.uri(name) }));
  }

  #reportFolders(event) {
    this.connection.notify("workspace/didChangeWorkspaceFolders", { event });
  }

  #identify(name) {
    return { textDocument: { uri: this.#sandbox.uri(name) } };
  }

  #reportFile(name, change) {
    if (!this.#options.capabilities.workspace?.didChangeWatchedFiles) return;
    const changes = [{ uri: this.#sandbox.uri(name), type: FILE_CHANGE[change] }];
    this.connection.notify("workspace/didChangeWatchedFiles", { changes });
  }

  #answer(method, params) {
    switch (method) {
      case "workspace/configuration":
        return params.items.map(
          ({ section }) => (section?.split(".") ?? []).reduce((value, key) => value?.[key], this.configuration) ?? null,
        );
      case "workspace/applyEdit":
        this.apply(params.edit);
        return { applied: true };
      case "window/showMessageRequest":
        this.messages.push(params);
        return null;
      default:
        return null;
    }
  }
}
