import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { CancellationToken } from "vscode-languageserver";
import { printable } from "../../shared/base/problem.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import {
  TEST_OUTPUT,
  type TestOutput,
  type TestRun,
  type TestRunParams,
} from "../../shared/protocol/lsp-extensions.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { denoToRun } from "../base/deno-binary.ts";
import { testArguments } from "../testing/command.ts";
import { isRefusal, refusal } from "../text/file-edit.ts";
import type { Editor } from "./editor.ts";

const MAX_MESSAGE_LENGTH = 400;

/** Runs tests when the user asks, from the editor's test view or from a code lens. */
export class TestRuns {
  readonly #running = new Set<AbortController>();

  constructor(
    private readonly editor: Editor,
    private readonly workspace: Workspace,
  ) {}

  /** Runs tests for the editor's test view, and streams Deno's output and the debugger's port to the editor. */
  runForTestView({ id, ...params }: TestRunParams, token: CancellationToken): Promise<TestRun> {
    let beforeDebugger = params.debug ? "" : undefined;
    return this.#run(params, token, (text) => {
      const port =
        beforeDebugger === undefined ? undefined : /ws:\/\/127\.0\.0\.1:(\d+)\//.exec((beforeDebugger += text))?.[1];
      if (port) beforeDebugger = undefined;
      const output: TestOutput = { id, text, debuggerPort: port ? Number(port) : undefined };
      this.editor.scheduler.background("Sending a test's output", () =>
        this.editor.connection.sendNotification(TEST_OUTPUT, output),
      );
    });
  }

  /** Runs tests for a code lens. The outcome is shown as a message, and Deno's output goes to the log. */
  async runForCodeLens(uri: string, names: string[]): Promise<void> {
    const { editor } = this;
    try {
      const log = (text: string) => editor.log.info(stripVTControlCharacters(text));
      const { results, failure } = await this.#run(
        { uri, names: names.length ? names.slice(0, 1) : undefined },
        undefined,
        log,
      );
      const requested = results.filter((result) => names.every((name, index) => result.names[index] === name));
      const failed = requested.filter(({ outcome }) => outcome === "failed");
      const cause = failed.find(({ line }) => line !== undefined) ?? failed[0];
      const title = (each: string[]) => (each.length ? `"${each.join(" > ")}"` : "The tests");
      const short = (text = "") =>
        printable(
          text
            .replace(/\n\s+at .*/g, "")
            .replace(/\s+/g, " ")
            .slice(0, MAX_MESSAGE_LENGTH),
        );
      if (cause)
        editor.warn(
          short(
            `${title(cause.names)} failed${cause.line === undefined ? "" : ` on line ${cause.line + 1}`}: ${cause.message}`,
          ),
        );
      else if (failure) editor.warn(short(`${title(names)} could not run: ${failure.replace(/^.*?(?=error: )/s, "")}`));
      else if (!requested.length) editor.warn(short(`${title(names)} did not run. Save the file, and see the log.`));
      else
        editor.inform(
          short(
            `${title(names)} ${requested.some(({ outcome }) => outcome === "passed") ? "passed" : names.length ? "is ignored" : "are ignored"}.`,
          ),
        );
    } catch (error) {
      if (!isRefusal(error)) throw error;
      editor.warn(error.message);
    }
  }

  dispose(): void {
    for (const run of this.#running) run.abort();
  }

  async #run(
    { uri, names, debug }: Omit<TestRunParams, "id">,
    token: CancellationToken | undefined,
    onOutput: (text: string) => void,
  ): Promise<TestRun> {
    const { workspace } = this;
    const file = pathOfUrl(uri);
    if (!file || workspace.isInCacheFolders(file))
      throw refusal("Tests in a cached dependency or an untitled document cannot be run.");
    if (!workspace.disk.isFile(file)) throw refusal(`Save ${path.basename(file)} to run its tests.`);
    const deno = denoToRun(workspace.discovery.settingsFor(file));
    if (typeof deno !== "string") throw refusal(deno.problem);
    const { args, cwd } = testArguments(workspace, file, names);
    if (debug) args.unshift("--inspect-wait=127.0.0.1:0");
    const { runTests } = await import("../testing/run.ts");
    const run = new AbortController();
    if (token?.isCancellationRequested) return { results: [] };
    token?.onCancellationRequested(() => run.abort());
    this.#running.add(run);
    const { results, failure } = await runTests({ deno, args, cwd, file }, run.signal, onOutput).finally(() =>
      this.#running.delete(run),
    );
    // Deno reports the tests that the filter excluded as skipped, so they are removed from the results.
    return { results: results.filter((result) => names?.includes(result.names[0]!) ?? true), failure };
  }
}
