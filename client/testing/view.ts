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
import { SCRIPT_LANGUAGES } from "../documents.ts";
import { RUN_IN_VIEW } from "../lenses.ts";
import type { Server } from "../server.ts";
import { TestRunner } from "./run.ts";
import { TestTree } from "./tree.ts";

const TYPING_PAUSE_MS = 500;

export function showTests(server: Server): Disposable {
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
  // The workspace is searched only once somebody looks at the view.
  let isSearched = false;
  const search = () => ((isSearched = true), tree.findFiles());
  controller.resolveHandler = async (item) => void (await (item ? tree.read(item.uri!) : search()));
  controller.refreshHandler = search;

  const timers = new Map<string, NodeJS.Timeout>();
  const soon = (key: string, task: () => unknown) => {
    clearTimeout(timers.get(key));
    timers.set(
      key,
      setTimeout(() => timers.delete(key) && server.attempt("Finding tests", task), TYPING_PAUSE_MS),
    );
  };
  const follow = ({ uri, languageId }: TextDocument) => {
    if (uri.scheme === "file" && SCRIPT_LANGUAGES.includes(languageId)) soon(uri.toString(), () => tree.read(uri));
  };
  workspace.textDocuments.forEach(follow);
  const watcher = workspace.createFileSystemWatcher("**/{*test.*,__tests__/**,deno.json,deno.jsonc}");
  const searchAgain = () => isSearched && soon("", search);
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
        : controller.items.get(uri.toString())?.children.size && soon(uri.toString(), () => tree.read(uri)),
    ),
    workspace.onDidOpenTextDocument(follow),
    workspace.onDidChangeTextDocument(({ document }) => follow(document)),
    commands.registerCommand(RUN_IN_VIEW, fromLens(runProfile)),
    commands.registerCommand(DEBUG_TEST, fromLens(debugProfile)),
    { dispose: () => timers.forEach(clearTimeout) },
  );
}
