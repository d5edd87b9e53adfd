import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { INSTALLATION, REPOSITORY } from "../support/programs.js";
import { applyEdits } from "../support/text-edits.js";

const TSSERVER = path.join(REPOSITORY, "node_modules", "typescript", "lib", "tsserver.js");

/** A client for an unmodified tsserver in a sandbox. A `place` is a snippet of a file, with `|` for the cursor. */
export class Tsserver {
  /** The names of the events so far. */
  events = [];
  #waiting = new Map();
  #texts = new Map();
  #sequence = 0;

  /** Runs `body` with a tsserver that looks for plugins in `probe`, where the package is copied as `names`. */
  static async use(sandbox, body, options = {}) {
    const tsserver = new Tsserver(sandbox, options);
    try {
      const result = await body(tsserver);
      assert.doesNotMatch(fs.readFileSync(tsserver.logFile, "utf8"), /Plugin activation failed|urlsense: \w*Error/);
      return result;
    } finally {
      tsserver.child.kill();
      await tsserver.closed;
    }
  }

  constructor(sandbox, { names = ["urlsense"], args = [], probe = path.join(sandbox.root, "plugins") }) {
    this.sandbox = sandbox;
    for (const name of names) {
      for (const file of ["package.json", "dist/plugin.cjs"])
        fs.cpSync(path.join(INSTALLATION, file), path.join(probe, "node_modules", name, file));
    }
    this.logFile = path.join(probe, "tsserver.log");
    const options = ["--disableAutomaticTypingAcquisition", "--useInferredProjectPerProjectRoot", ...args];
    const paths = ["--pluginProbeLocations", probe, "--logVerbosity", "normal", "--logFile", this.logFile];
    this.child = spawn(process.execPath, [TSSERVER, ...options, ...paths], {
      cwd: sandbox.workspace,
      env: sandbox.env,
      stdio: ["pipe", "pipe", "inherit"],
    });
    this.closed = once(this.child, "close").then(() => {
      for (const settle of this.#waiting.values()) settle({ success: false, message: "tsserver has exited." });
    });
    createInterface({ input: this.child.stdout }).on("line", (line) => {
      const message = line.startsWith("{") ? JSON.parse(line) : {};
      if (message.type === "event") this.events.push(message.event);
      if (message.type === "response") this.#waiting.get(message.request_seq)?.(message);
    });
  }

  async request(command, parameters) {
    const seq = ++this.#sequence;
    const answered = new Promise((resolve) => this.#waiting.set(seq, resolve));
    this.child.stdin.write(`${JSON.stringify({ seq, type: "request", command, arguments: parameters })}\n`);
    const { success, message, body } = await answered;
    assert(success || message === "No content available.", `${command} failed: ${message}`);
    return body;
  }

  /** Opens a file, with the text on disk unless another is given. */
  open(name, text = this.sandbox.read(name)) {
    const [file, fileContent] = [this.#file(name), this.sandbox.expand(text)];
    this.#texts.set(file, fileContent);
    const openFiles = [{ file, fileContent, projectRootPath: this.sandbox.workspace }];
    return this.request("updateOpen", { openFiles });
  }

  ask(command, name, place, more) {
    const file = this.#file(name);
    if (place === undefined) return this.request(command, { file, ...more });
    const text = this.#texts.get(file);
    const start = text.indexOf(place.replace("|", ""));
    assert(start >= 0, `${name} has no ${place}`);
    const lines = text.slice(0, start + place.indexOf("|")).split("\n");
    return this.request(command, { file, line: lines.length, offset: lines.at(-1).length + 1, ...more });
  }

  /** A file's errors and warnings, each as `line: code message`. */
  async errors(name) {
    const found = await this.ask("semanticDiagnosticsSync", name);
    return found.map(({ start, code, text }) => `${start.line}: ${code} ${text}`);
  }

  async hover(name, place) {
    return (await this.ask("quickinfo", name, place))?.displayString;
  }

  /** Opens the definition's file, as an editor would, and returns its path. */
  async follow(name, place) {
    const [found] = (await this.ask("definition", name, place)) ?? [];
    assert(found, `${place} in ${name} has no definition`);
    await this.open(found.file);
    return found.file;
  }

  #file(name) {
    return name.startsWith("^") ? name : this.sandbox.path(name).replaceAll(path.sep, "/");
  }
}

/** Applies edits whose lines and columns count from 1, as tsserver's do. */
export function applyServerEdits(text, edits) {
  const at = ({ line, offset }) => ({ line: line - 1, character: offset - 1 });
  return applyEdits(
    text,
    edits.map(({ start, end, newText }) => ({ range: { start: at(start), end: at(end) }, newText })),
  );
}
