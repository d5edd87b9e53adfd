import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { asObject } from "../../../shared/base/json.ts";
import { LIMITS, megabytes } from "../../../shared/base/limits.ts";
import { describeError } from "../../../shared/base/problem.ts";
import { readBytes } from "../../../shared/files/read.ts";
import { DIST_FOLDER } from "../../base/installation.ts";
import type { Resource, ToCompiler } from "./messages.ts";

const MEMORY_POLL_MS = 100;

/**
 * Whether a path can safely be passed to `--allow-fs-read`. Node treats a `*` anywhere in a path as matching everything
 * that follows, so a `*` before the end would grant far more than intended.
 */
export function isGrantable(file: string): boolean {
  return !file.slice(0, -1).includes("*");
}

/** One process of a user's compiler. It runs under Node's permission model, without our environment variables. */
export class Sandbox {
  readonly #process: ChildProcess;
  readonly #killOnExit = () => this.#process.kill("SIGKILL");
  #call:
    | { resolve(output: unknown): void; reject(error: Error): void; load?(specifier: string): Promise<Resource> }
    | undefined;
  #stderr = "";
  hasEnded = false;

  /** The process may read only the paths in `readable`, and may not write files, start programs or load addons. */
  constructor(readable: string[]) {
    const entry = fs.realpathSync(path.join(DIST_FOLDER, "compiler-process.mjs"));
    const unsafe = [entry, ...readable].find((file) => !isGrantable(file));
    if (unsafe) throw new Error(`it cannot be confined, because the path ${unsafe} has a "*" in a folder's name`);
    const permission = process.allowedNodeEnvironmentFlags.has("--permission")
      ? "--permission"
      : "--experimental-permission";
    const flags = [
      permission,
      "--no-warnings",
      // Turn SQLite off: it opens its files itself, which bypasses the permission model.
      ...(process.allowedNodeEnvironmentFlags.has("--experimental-sqlite") ? ["--no-experimental-sqlite"] : []),
      `--max-old-space-size=${LIMITS.compilerBytes / 2 / 1024 ** 2}`,
      ...[entry, ...readable].map((file) => `--allow-fs-read=${file}`),
    ];
    // Windows needs SYSTEMROOT to start a process, and Electron acts as Node only with ELECTRON_RUN_AS_NODE.
    const env = { SYSTEMROOT: process.env.SYSTEMROOT, ELECTRON_RUN_AS_NODE: process.versions.electron && "1" };
    this.#process = spawn(process.execPath, [...flags, entry], {
      env,
      cwd: os.tmpdir(),
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      windowsHide: true,
    });
    this.#process.stderr!.on("data", (chunk) => (this.#stderr = (this.#stderr + chunk).slice(-4000)));
    this.#process.on("message", (message) => this.#receive(message));
    this.#process.on("error", (error) => this.#end(error.message));
    this.#process.on("close", (code, signal) => this.#end(this.#describeExit(signal ?? `status ${code}`)));
    process.on("exit", this.#killOnExit);
    // An idle compiler must not keep the parent process alive. During a call, the timers in `call` keep it alive.
    for (const handle of [this.#process, this.#process.channel, this.#process.stderr])
      (handle as { unref?(): void } | null)?.unref?.();
  }

  /**
   * Sends a request and returns the output. Calls must not overlap. If a call rejects because of a limit or a crash,
   * the sandbox has ended.
   */
  async call(message: ToCompiler, load?: (specifier: string) => Promise<Resource>): Promise<unknown> {
    const deadline = setTimeout(
      () => this.#end(`it timed out: there was no response within the limit of ${LIMITS.compilerSeconds} s`),
      LIMITS.compilerSeconds * 1000,
    );
    const watch = setInterval(() => this.#checkMemory(), MEMORY_POLL_MS);
    try {
      return await new Promise((resolve, reject) => {
        this.#call = { resolve, reject, load };
        this.#send(message);
      });
    } finally {
      this.#call = undefined;
      clearTimeout(deadline);
      clearInterval(watch);
    }
  }

  async stop(): Promise<void> {
    const isRunning =
      this.#process.pid !== undefined && this.#process.exitCode === null && this.#process.signalCode === null;
    this.#end("it was stopped");
    if (!isRunning) return;
    this.#process.ref();
    await once(this.#process, "exit");
  }

  #receive(message: unknown): void {
    const { kind, output, message: reason, id, specifier } = asObject(message);
    if (kind === "done") this.#call?.resolve(output);
    else if (kind === "failed") this.#call?.reject(new Error(String(reason).slice(0, 2000)));
    else if (kind === "load") {
      const loaded =
        this.#call?.load?.(String(specifier)) ??
        Promise.reject(new Error("Resources can be loaded only while a module is compiled."));
      loaded.then(
        (resource) => this.#send({ kind: "resource", id: Number(id), resource }),
        (error) => this.#send({ kind: "resource", id: Number(id), error: describeError(error) }),
      );
    }
  }

  #send(message: ToCompiler): void {
    this.#process.send(message, (error) => error && this.#end(this.#describeExit("a closed channel")));
  }

  /**
   * Ends the process if it uses too much memory. Node's own limit covers the heap, but not buffers. This check works
   * only on Linux, where a process's total size is cheap to read.
   */
  #checkMemory(): void {
    const kilobytes = /^VmRSS:\s*(\d+)/m.exec(readBytes(`/proc/${this.#process.pid}/status`)?.toString() ?? "")?.[1];
    if (Number(kilobytes) * 1024 > LIMITS.compilerBytes)
      this.#end(`it used more memory than the limit of ${megabytes(LIMITS.compilerBytes)}`);
  }

  #describeExit(how: string): string {
    if (/heap (out of memory|limit)/i.test(this.#stderr))
      return `it used more memory than the limit of ${megabytes(LIMITS.compilerBytes / 2)} for its heap`;
    return `it crashed with ${how}. ${/^\w*Error\b.*/m.exec(this.#stderr)?.[0] ?? ""}`.trim().replace(/\.$/, "");
  }

  #end(reason: string): void {
    this.hasEnded = true;
    this.#call?.reject(new Error(reason));
    process.off("exit", this.#killOnExit);
    this.#process.kill("SIGKILL");
  }
}
