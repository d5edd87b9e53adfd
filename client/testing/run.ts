import {
  CancellationTokenSource,
  debug,
  Location,
  Position,
  type TestController,
  type TestItem,
  TestMessage,
  type TestRun as ViewRun,
  type TestRunRequest,
  window,
  workspace,
} from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient";
import {
  RUN_TESTS,
  TEST_OUTPUT,
  type TestOutput,
  type TestResult,
  type TestRun,
  type TestRunParams,
} from "../../shared/protocol/lsp-extensions.ts";
import { showMessage } from "../plain-text.ts";
import type { Server } from "../server.ts";
import type { TestTree } from "./tree.ts";

/** Asks the server to run tests, and shows the results in the Testing view. */
export class TestRunner {
  readonly #listeners = new Map<number, (output: TestOutput) => void>();
  #runs = 0;

  constructor(
    private readonly controller: TestController,
    private readonly tree: TestTree,
    private readonly server: Server,
  ) {}

  async run(request: TestRunRequest, isDebug: boolean): Promise<void> {
    if (!workspace.isTrusted)
      return void window.showWarningMessage("Tests cannot run in Restricted Mode. Trust this workspace to run them.");
    const chosen = request.include ?? [...this.controller.items].map(([, item]) => item);
    const run = this.controller.createTestRun(request);
    const excluded = new Set(request.exclude);
    const byFile = new Map<TestItem, TestItem[]>();
    for (const item of chosen.filter((each) => !excluded.has(each))) {
      const file = this.controller.items.get(item.uri!.toString())!;
      byFile.set(file, [...(byFile.get(file) ?? []), item]);
    }
    try {
      for (const [file, items] of byFile)
        if (!run.token.isCancellationRequested) await this.#runFile(run, file, items, { excluded, isDebug });
    } catch (error) {
      if (!(error instanceof ResponseError) || error.code !== LSPErrorCodes.RequestFailed) throw error;
      showMessage({ type: 2, message: error.message });
    } finally {
      run.end();
    }
  }

  async #runFile(
    run: ViewRun,
    file: TestItem,
    items: TestItem[],
    { excluded, isDebug }: { excluded: Set<TestItem>; isDebug: boolean },
  ): Promise<void> {
    const uri = file.uri!;
    await workspace.textDocuments.find((document) => document.isDirty && document.uri.toString() === file.id)?.save();
    if (!file.children.size) await this.tree.read(uri);
    const all = [...file.children].map(([, item]) => item);
    const tests = items.includes(file) ? all.filter((item) => !excluded.has(item)) : items;
    const isWholeFile = items.includes(file) && tests.length === all.length;
    const names = isWholeFile ? undefined : [...new Set(tests.map((item) => this.tree.namesOf(item)[0]!))];
    const client = await this.server.settledClient();
    if (!client) return;
    const id = this.#runs++;
    const stop = new CancellationTokenSource();
    const stopping = run.token.onCancellationRequested(() => stop.cancel());
    client.onNotification(TEST_OUTPUT, (output: TestOutput) => this.#listeners.get(output.id)?.(output));
    this.#listeners.set(id, ({ text, debuggerPort }) => {
      run.appendOutput(text.replace(/\r?\n/g, "\r\n"));
      if (debuggerPort) this.server.runInBackground("Debugging", () => attach(run, file, debuggerPort, stop));
    });
    for (const item of tests) run.started(item);
    try {
      const params: TestRunParams = { id, uri: uri.toString(), names, debug: isDebug };
      const { results, failure } = await client.sendRequest<TestRun>(RUN_TESTS, params, stop.token);
      for (const result of results) reportResult(run, this.tree.itemAt(file, result.names), result);
      if (failure)
        for (const item of results.length || !tests.length ? [file] : tests)
          run.errored(item, new TestMessage(failure));
    } catch (error) {
      if (!stop.token.isCancellationRequested) throw error;
    } finally {
      this.#listeners.delete(id);
      stopping.dispose();
    }
  }
}

/**
 * Attaches the debugger to Deno. Deno keeps running after a debugger detaches, so the test run is cancelled when the
 * debug session ends.
 */
async function attach(
  run: ViewRun,
  { uri, label }: TestItem,
  port: number,
  stop: CancellationTokenSource,
): Promise<void> {
  const name = `${label} (${port})`;
  const configuration = {
    type: "node",
    request: "attach",
    name,
    address: "127.0.0.1",
    port,
    sourceMaps: true,
    resolveSourceMapLocations: null,
  };
  const ended = debug.onDidTerminateDebugSession((session) => {
    if (session.configuration.name !== name) return;
    ended.dispose();
    // The session also ends when the tests finish normally. Wait a second, so that their results can arrive.
    setTimeout(() => stop.cancel(), 1000);
  });
  if (!(await debug.startDebugging(workspace.getWorkspaceFolder(uri!), configuration, { testRun: run }))) stop.cancel();
}

function reportResult(run: ViewRun, item: TestItem, { outcome, milliseconds, message = "", line }: TestResult): void {
  if (outcome === "passed") return run.passed(item, milliseconds);
  if (outcome === "skipped") return run.skipped(item);
  const shown = new TestMessage(message);
  const position = line === undefined ? item.range?.start : new Position(line, 0);
  shown.location = position && new Location(item.uri!, position);
  run.failed(item, shown, milliseconds);
}
