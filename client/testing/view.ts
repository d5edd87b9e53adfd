import {
  commands,
  Disposable,
  TestRunProfileKind,
  TestRunRequest,
  tests,
  type TextDocument,
  Uri,
  workspace,
} from "vscode";
import { DEBUG_TEST } from "../../shared/protocol/lsp-extensions.ts";
import { SCRIPT_LANGUAGES } from "../document-selector.ts";
import { RUN_TEST_IN_VIEW } from "../code-lenses.ts";
import type { Server } from "../server.ts";
import { TestRunner } from "./run.ts";
import { TestTree } from "./tree.ts";

const DEBOUNCE_MS = 500;

export function registerTestController(server: Server): Disposable {
  const controller = tests.createTestController("urlsense", "Deno");
  const tree = new TestTree(controller, server);
  const runner = new TestRunner(controller, tree, server);
  const [runProfile, debugProfile] = [TestRunProfileKind.Run, TestRunProfileKind.Debug].map((kind) => {
    const isDebug = kind === TestRunProfileKind.Debug;
    return controller.createRunProfile(
      isDebug ? "Debug" : "Run",
      kind,
      (request) => runner.run(request, isDebug),
      true,
    );
  });
  // The workspace is not searched for test files until VS Code asks for them, such as when the user opens the view.
  let isSearched = false;
  const search = () => ((isSearched = true), tree.findFiles());
  controller.resolveHandler = async (item) => void (await (item ? tree.read(item.uri!) : search()));
  controller.refreshHandler = search;

  const timers = new Map<string, NodeJS.Timeout>();
  const debounce = (key: string, task: () => unknown) => {
    clearTimeout(timers.get(key));
    timers.set(
      key,
      setTimeout(() => timers.delete(key) && server.runInBackground("Finding tests", task), DEBOUNCE_MS),
    );
  };
  const refreshTestsOf = ({ uri, languageId }: TextDocument) => {
    if (uri.scheme === "file" && SCRIPT_LANGUAGES.includes(languageId)) debounce(uri.toString(), () => tree.read(uri));
  };
  workspace.textDocuments.forEach(refreshTestsOf);
  const watcher = workspace.createFileSystemWatcher("**/{*test.*,__tests__/**,deno.json,deno.jsonc}");
  const searchAgain = () => isSearched && debounce("", search);
  const fromLens = (profile: typeof runProfile) => async (uri: string, names: string[]) => {
    const file = await tree.read(Uri.parse(uri));
    if (file)
      await runner.run(new TestRunRequest([tree.itemAt(file, names)], undefined, profile), profile === debugProfile);
  };
  return Disposable.from(
    controller,
    watcher,
    watcher.onDidCreate(searchAgain),
    watcher.onDidDelete((uri) => (controller.items.delete(uri.toString()), searchAgain())),
    watcher.onDidChange((uri) =>
      /deno\.jsonc?$/.test(uri.path)
        ? searchAgain()
        : controller.items.get(uri.toString())?.children.size && debounce(uri.toString(), () => tree.read(uri)),
    ),
    workspace.onDidOpenTextDocument(refreshTestsOf),
    workspace.onDidChangeTextDocument(({ document }) => refreshTestsOf(document)),
    commands.registerCommand(RUN_TEST_IN_VIEW, fromLens(runProfile)),
    commands.registerCommand(DEBUG_TEST, fromLens(debugProfile)),
    { dispose: () => timers.forEach(clearTimeout) },
  );
}
