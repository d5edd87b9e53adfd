import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { hashedFile } from "./cache-layouts.js";
import { Editor } from "./editor.js";
import { Host } from "./host.js";
import { JsrRegistry } from "./jsr-registry.js";
import { NpmRegistry } from "./npm-registry.js";
import { denoCommand, run, urlsenseCommand } from "./programs.js";
import { restoreCompileCache, saveCompileCache } from "./shared-compile-cache.js";

const HOST_NAMES = ["A", "B", "STRANGER", "JSR", "NPM", "PROXY"];

/**
 * A temporary workspace, Deno cache, state folder (`URLSENSE_DIR`) and home, with loopback hosts. In any text given to
 * it, `$A` and `$B` stand for the origins of two allowed hosts, `$STRANGER` for one that is not allowed, and `$JSR` and
 * `$NPM` for the registries. `$PROXY` logs and refuses every request that would leave the machine.
 */
export class Sandbox {
  hosts = {};
  #editors = [];

  /** Runs `body` in a new sandbox and then removes it. A failure carries the LSP log of each editor. */
  static async use(body, options) {
    const sandbox = await Sandbox.create(options);
    try {
      return await body(sandbox);
    } catch (error) {
      throw sandbox.withLogs(error);
    } finally {
      await sandbox.dispose();
    }
  }

  /** For a sandbox that outlives one test. The caller must `dispose` of it. */
  static async create(options) {
    const sandbox = new Sandbox(options);
    await sandbox.#startHosts();
    return sandbox;
  }

  /** `workspace` and `denoDir` replace the temporary folders with existing ones, which are never removed. */
  constructor({ workspace, denoDir } = {}) {
    this.root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "urlsense-test-")));
    this.workspace = path.resolve(this.root, workspace ?? "workspace");
    this.denoDir = path.resolve(this.root, denoDir ?? "deno-dir");
    this.stateDir = path.join(this.root, "derived-state");
    this.home = path.join(this.root, "home");
    this.temp = path.join(this.root, "temp");
    for (const folder of [this.workspace, this.home, this.temp]) fs.mkdirSync(folder, { recursive: true });
  }

  async #startHosts() {
    for (const name of HOST_NAMES) this.hosts[name] = await Host.start();
    const { A, B, JSR, NPM, PROXY } = this.hosts;
    this.jsr = new JsrRegistry(JSR);
    this.npm = new NpmRegistry(NPM);
    this.allowHosts = [A.name, B.name];
    /** The whole environment of every program started here. Its PATH has no Deno. */
    this.env = {
      PATH: path.dirname(process.execPath),
      SystemRoot: process.env.SystemRoot,
      HOME: this.home,
      USERPROFILE: this.home,
      TMPDIR: this.temp,
      TEMP: this.temp,
      DENO_DIR: this.denoDir,
      URLSENSE_DIR: this.stateDir,
      JSR_URL: `${JSR.origin}/`,
      NPM_CONFIG_REGISTRY: `${NPM.origin}/`,
      HTTP_PROXY: PROXY.origin,
      HTTPS_PROXY: PROXY.origin,
      NO_PROXY: "127.0.0.1,localhost",
      DENO_NO_UPDATE_CHECK: "1",
      // Deno would link itself into the cache, and Windows cannot delete that link while any Deno runs.
      DENO_DISABLE_NODE_SHIM: "1",
      NO_COLOR: "1",
    };
  }

  /** The error, with the LSP log of each editor at the end of its stack trace. */
  withLogs(error) {
    const logs = this.#editors.map((editor) => `\n\nLSP log:\n${editor.connection.log}`).join("");
    return logs ? Object.assign(new Error(error.message), { stack: error.stack + logs }) : error;
  }

  /** Ends the servers and the hosts, and deletes the temporary folders. */
  async dispose() {
    try {
      await Promise.all(this.#editors.map((editor) => editor.quit()));
    } finally {
      // A host that kept listening would keep the test's process running for ever.
      await Promise.all(Object.values(this.hosts).map((host) => host.close()));
    }
    saveCompileCache(this.stateDir);
    fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Replaces `$A` with that host's origin, and `$A_HOST` with its `host:port`. */
  expand(text) {
    return text.replace(/\$([A-Z]+)(_HOST)?\b/g, (whole, name, bare) => {
      const host = this.hosts[name];
      return host ? (bare ? host.name : host.origin) : whole;
    });
  }

  /** The path of a workspace file. */
  path(name) {
    return path.resolve(this.workspace, name);
  }

  /** The URI of a workspace file or a path. A URI stays as it is. */
  uri(name) {
    return /^[a-z]{2,}:/.test(name) ? name : pathToFileURL(this.path(name)).href;
  }

  writeAll(files) {
    for (const [name, content] of Object.entries(files))
      this.write(name, content.constructor === Object ? JSON.stringify(content) : content);
  }

  write(name, content) {
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), typeof content === "string" ? this.expand(content) : content);
  }

  read(name) {
    return fs.readFileSync(this.path(name), "utf8");
  }

  /** Serves `url`, such as `$A/mod.ts`. See `Host.serve` for what a route is. */
  serve(url, route) {
    const expanded = this.expand(url);
    const host = Object.values(this.hosts).find(({ origin }) => expanded.startsWith(`${origin}/`));
    assert(host, `${url} is on none of the sandbox's hosts`);
    host.serve(expanded.slice(host.origin.length), this.#expandAll(route));
  }

  #expandAll(value) {
    if (typeof value === "string") return this.expand(value);
    if (value?.constructor !== Object) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.#expandAll(item)]));
  }

  /** The requests that all hosts have had. */
  get requests() {
    return Object.values(this.hosts).flatMap((host) => host.requests);
  }

  forgetRequests() {
    for (const host of Object.values(this.hosts)) host.requests.length = 0;
  }

  setOnline(online) {
    for (const host of Object.values(this.hosts)) host.online = online;
  }

  hashedFile(url) {
    return hashedFile(this.denoDir, this.expand(url));
  }

  /** Runs a command line in a folder of the workspace, and returns `{ status, stdout, stderr }`. */
  run(command, folder = ".") {
    const expanded = command.map((argument) => this.expand(argument));
    return run(expanded, { cwd: this.path(folder), env: this.env });
  }

  /** Runs the built command line, whatever its exit status. */
  urlsense(...args) {
    // Apart from the server, only `check` caches its compiled code. Create no state folder for other commands.
    if (args[0] === "check") restoreCompileCache(this.stateDir);
    return this.run(urlsenseCommand(...args));
  }

  /** Runs the real Deno, which must succeed. */
  async deno(...args) {
    const result = await this.run(denoCommand(...args));
    assert.equal(result.status, 0, `deno ${args.join(" ")} failed:\n${result.stderr}`);
    return result;
  }

  /** Starts a language server on the workspace. See `Editor` for the options. */
  async startEditor(options) {
    restoreCompileCache(this.stateDir);
    const editor = new Editor(this, options);
    this.#editors.push(editor);
    await editor.initialize();
    return editor;
  }
}
