import { type ChildProcess, spawn } from "node:child_process";
import os from "node:os";
import path from "node:path";
import { createMessageConnection, type MessageConnection } from "vscode-jsonrpc/node";
import type { CodeAction, Diagnostic, FullDocumentDiagnosticReport, Range } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { extensionOf } from "../../shared/base/media-type.ts";
import { errorCode } from "../../shared/base/problem.ts";
import { DIST_FOLDER } from "../base/installation.ts";
import { uriOfFile } from "../text/uris.ts";
import { assertLinterIsInstalled } from "./binaries.ts";
import type { LintFinding, LintJob, LintResult } from "./finding.ts";
import { OXLINT_RULES } from "./oxlint-rules.ts";

/**
 * oxlint sees each text as a file in this folder, so that it never loads a configuration or plugin of the workspace.
 */
const FOLDER = path.join(DIST_FOLDER, "lint");
const RESPONSE_TIMEOUT_MS = 60_000;
/** The most findings per file for which fixes are fetched. Each takes a request, which is slow in a generated file. */
const MAX_FIXES = 500;
const DENO_NAMES = new Map([...OXLINT_RULES].map(([rule, { name }]) => [name.replace(/.*\//, ""), rule]));

export class LinterDied extends Error {}

/**
 * Starts the linter's process and sends it jobs. It runs at a low priority, so that it does not delay type checking.
 */
export class Linter {
  readonly #process: ChildProcess;
  readonly #oxlint: MessageConnection;
  readonly #ready: Promise<unknown>;
  readonly #waiting = new Map<number, { resolve(result: LintResult): void; reject(error: Error): void }>();
  #death: LinterDied | undefined;
  #jobs = 0;

  constructor() {
    assertLinterIsInstalled();
    const child = (this.#process = spawn(process.execPath, [path.join(DIST_FOLDER, "lint-process.mjs"), "--lsp"], {
      cwd: os.tmpdir(),
      stdio: ["pipe", "pipe", "pipe", "ipc"],
      env: { ...process.env, NODE_OPTIONS: "" },
      windowsHide: true,
    }));
    lowerPriority(child.pid);
    let stderr = "";
    child.stderr!.on("data", (chunk) => (stderr = (stderr + chunk).slice(0, 4000)));
    child.on("error", (error) => this.#die(error.message));
    child.stdin!.on("error", () => child.kill("SIGKILL"));
    child.on("close", (status, signal) => this.#die(/^\w*Error.*/m.exec(stderr)?.[0] ?? signal ?? `status ${status}`));
    child.on("message", ({ id, result, failure }: { id: number; result: LintResult; failure?: string }) =>
      failure ? this.#waiting.get(id)?.reject(new Error(failure)) : this.#waiting.get(id)?.resolve(result),
    );
    this.#oxlint = createMessageConnection(child.stdout!, child.stdin!);
    this.#oxlint.onRequest(() => null);
    this.#oxlint.listen();
    this.#ready = this.#initialize().catch((error: Error) => this.#die(error.message));
  }

  get isAlive(): boolean {
    return !this.#death;
  }

  lint(job: LintJob): Promise<LintResult> {
    const id = this.#jobs++;
    const timer = setTimeout(() => this.#die(`it timed out on ${job.file}`), RESPONSE_TIMEOUT_MS);
    return new Promise<LintResult>((resolve, reject) => {
      if (this.#death) return reject(this.#death);
      this.#waiting.set(id, { resolve, reject });
      this.#askOxlint(id, job)
        .then(({ findings, syntaxError }) =>
          this.#process.send({ id, job: { ...job, found: [...job.found, ...findings], syntaxError } }),
        )
        .catch((error: Error) => this.#die(error.message));
    }).finally(() => {
      clearTimeout(timer);
      this.#waiting.delete(id);
    });
  }

  dispose(): void {
    this.#die("it was stopped");
  }

  async #initialize(): Promise<void> {
    const uri = uriOfFile(FOLDER);
    const options = {
      configPath: path.join(FOLDER, "oxlint.json"),
      disableNestedConfig: true,
      fixKind: "safe_fix_or_suggestion",
    };
    await this.#oxlint.sendRequest("initialize", {
      processId: process.pid,
      rootUri: uri,
      workspaceFolders: [{ uri, name: "lint" }],
      capabilities: {
        workspace: { diagnostics: { refreshSupport: true } },
        textDocument: {
          diagnostic: {},
          codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } } },
        },
      },
      initializationOptions: [{ workspaceUri: uri, options }],
    });
    await this.#oxlint.sendNotification("initialized", {});
  }

  async #askOxlint(id: number, { text, mediaType, rules }: LintJob): Promise<LintResult> {
    await this.#ready;
    const textDocument = { uri: uriOfFile(path.join(FOLDER, `module${id}${extensionOf(mediaType)}`)) };
    const lines = TextDocument.create("", "", 0, text);
    const spanOf = ({ start, end }: Range) => ({ start: lines.offsetAt(start), end: lines.offsetAt(end) });
    const opened = { ...textDocument, languageId: "", version: 1, text };
    await this.#oxlint.sendNotification("textDocument/didOpen", { textDocument: opened });
    const { items } = await this.#oxlint.sendRequest<FullDocumentDiagnosticReport>("textDocument/diagnostic", {
      textDocument,
    });
    const result: LintResult = { findings: [] };
    for (const diagnostic of items) {
      const { code, range, severity } = diagnostic;
      const message = messageOf(diagnostic);
      const rule = DENO_NAMES.get(/\((.*)\)/.exec(String(code))?.[1] ?? "");
      if (!rule && severity === 1) result.syntaxError ??= { ...spanOf(range), message };
      // Take only warnings: oxlint repeats a finding's related locations as hints.
      if (!rule || severity !== 2 || !rules.includes(rule)) continue;
      const spans = [range, ...(diagnostic.relatedInformation ?? []).map(({ location }) => location.range)].map(spanOf);
      const lastSpan = spans.sort((a, b) => b.start - a.start)[0];
      const finding: LintFinding = { rule, ...spanOf(range), message, lastSpan };
      const { fix } = OXLINT_RULES.get(rule)!;
      if (result.findings.push(finding) > MAX_FIXES || !fix) continue;
      const params = { textDocument, range, context: { diagnostics: [diagnostic], only: ["quickfix"] } };
      const actions = await this.#oxlint.sendRequest<CodeAction[] | null>("textDocument/codeAction", params);
      finding.fixes = (actions ?? [])
        .filter(({ title }) => !title.startsWith("Disable "))
        .map(({ title, edit }) => ({
          title,
          isSafe: fix === "safe",
          changes: Object.values(edit?.changes ?? {})
            .flat()
            .map((each) => ({ ...spanOf(each.range), text: each.newText })),
        }));
    }
    await this.#oxlint.sendNotification("textDocument/didClose", { textDocument });
    return result;
  }

  #die(reason: string): void {
    if (this.#death) return;
    this.#death = new LinterDied(`The linter has ended: ${reason}`);
    for (const { reject } of this.#waiting.values()) reject(this.#death);
    this.#oxlint.dispose();
    this.#process.kill("SIGKILL");
  }
}

function messageOf({ message }: Diagnostic): string {
  const sentences = String(message).split(/\n(?:help|note): /);
  return sentences
    .slice(0, 2)
    .map((each) => each.trim().replace(/(?<![.?!])$/, "."))
    .join(" ");
}

export function lowerPriority(pid: number | undefined): void {
  try {
    if (pid) os.setPriority(pid, os.constants.priority.PRIORITY_BELOW_NORMAL);
  } catch (error) {
    // Ignore the failure if the process has already ended, or if the system does not allow setting priorities.
    if (errorCode(error) !== "ERR_SYSTEM_ERROR") throw error;
  }
}
