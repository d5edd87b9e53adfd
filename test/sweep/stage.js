import fs from "node:fs";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isInside, readText } from "./project.js";
import { isScript } from "./syntax.js";
import { documentOf } from "./text.js";

const ERROR = 1;
const [CREATED, DELETED] = [1, 3];

export const uriOf = (file) => pathToFileURL(file).href;

/** Shows temporary texts to the server, and reverts them. Scripts are changed in the editor, other files on disk. */
export class Stage {
  #shown = new Map();
  /** The original content of each file that was written on disk, or null if the file did not exist. */
  #overwritten = new Map();

  constructor(editor) {
    this.editor = editor;
  }

  /** Makes the server see `texts`, a map from path to text. Every other file is reverted to its original text. */
  show(texts = new Map()) {
    for (const file of this.#shown.keys()) if (!texts.has(file)) this.#takeBack(file);
    for (const [file, text] of texts) {
      const exists = fs.existsSync(file);
      if (this.#overwritten.has(file) || !exists || !isScript(file)) {
        if (!this.#overwritten.has(file)) this.#overwritten.set(file, exists ? fs.readFileSync(file) : null);
        this.editor.write(file, text);
      }
      if (isScript(file)) this.#type(file, text);
    }
    this.#shown = texts;
  }

  closeAllBut(kept) {
    this.show();
    this.#close((file) => file !== kept);
  }

  /** Runs `body` while the file or folder `from`, which holds `files`, is at `to`. */
  async whileMoved({ from, to, files }, body) {
    const inner = files.map((file) => file.slice(from.length));
    const isNewFolder = !fs.existsSync(path.dirname(to));
    fs.mkdirSync(path.dirname(to), { recursive: true });
    this.#move(from, to, inner);
    try {
      return await body();
    } finally {
      this.#move(to, from, inner);
      if (isNewFolder) fs.rmdirSync(path.dirname(to));
    }
  }

  async diagnostics(file) {
    this.editor.open(file, readText(file));
    return this.editor.diagnostics(file);
  }

  /** The errors of a file, as `{ code, message, line }` with the text of the line. */
  async errors(file) {
    const errors = (await this.diagnostics(file)).filter(({ severity = ERROR }) => severity === ERROR);
    const lines = this.editor.text(file).split("\n");
    return errors.map(({ code, message, range }) => ({ code, message, line: lines[range.start.line]?.trim() ?? "" }));
  }

  /** Maps each specifier in `file` to the file that the server's document link points to. */
  async links(file) {
    const links = (await this.editor.ask("documentLink", file)) ?? [];
    const document = documentOf(this.text(file));
    const local = links.filter(({ target }) => target?.startsWith("file:"));
    return new Map(local.map(({ range, target }) => [document.getText(range), fileURLToPath(target)]));
  }

  text(file) {
    return this.editor.isOpen(file) ? this.editor.text(file) : readText(file);
  }

  #type(file, text) {
    const { editor } = this;
    if (!editor.isOpen(file)) return editor.open(file, text);
    if (editor.text(file) === text) return;
    editor.change(file, text);
  }

  #takeBack(file) {
    if (!this.#overwritten.has(file)) return this.#type(file, readText(file));
    const content = this.#overwritten.get(file);
    this.#overwritten.delete(file);
    if (this.editor.isOpen(file)) this.editor.close(file);
    if (content) this.editor.write(file, content);
    else this.editor.remove(file);
  }

  #close(isClosed) {
    const open = [...this.editor.documents.keys()].map((uri) => fileURLToPath(uri));
    for (const file of open.filter(isClosed)) this.editor.close(file);
  }

  #move(from, to, inner) {
    this.show();
    this.#close((file) => isInside(from, file));
    fs.renameSync(from, to);
    const changes = [...new Set(["", ...inner])].flatMap((rest) => [
      { uri: uriOf(from + rest), type: DELETED },
      { uri: uriOf(to + rest), type: CREATED },
    ]);
    this.editor.connection.notify("workspace/didChangeWatchedFiles", { changes });
  }
}
