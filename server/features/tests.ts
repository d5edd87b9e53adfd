import path from "node:path";
import { isDeclaration, isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { memo } from "../../shared/base/memo.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import type { Module } from "../../shared/modules/module.ts";
import type { Test } from "../../shared/protocol/lsp-extensions.ts";
import { toolFiles } from "../../shared/workspace/tool-files.ts";
import { documentOf } from "../analysis/module-view.ts";
import { findTests, type FoundTest, mayHaveTests } from "../testing/find-tests.ts";
import { rangeIn } from "../text/ranges.ts";
import type { Snapshot } from "./snapshot.ts";

const found = new WeakMap<Module, FoundTest[]>();

/** Returns the URIs of the workspace's files that `deno test` would run, except those written for another runner. */
export function testFiles({ workspace, analysis }: Snapshot): string[] {
  const all = new Set(workspace.folders.flatMap((folder) => toolFiles(workspace, "test", folder.path)));
  return [...all]
    .filter((file) => hasTestName(file) && workspace.discovery.isForDeno(file))
    .filter((file) => !isForOtherRunner(workspace.sources.modules.ofFile(file)))
    .map((file) => analysis.documents.editorUriOf(file));
}

/** Returns the tests in a file. No project is loaded, so a request for every test file costs only their parsing. */
export function testsIn({ workspace }: Snapshot, { uri }: { uri: string }): Test[] {
  const file = pathOfUrl(uri);
  const module = file && !workspace.isInCacheFolders(file) ? workspace.sources.modules.ofFile(file) : undefined;
  if (module?.origin !== "local" || !isScript(module.mediaType) || !mayHaveTests(module)) return [];
  const { discovery } = workspace;
  const namesDeno = module.text.includes("Deno.test") && !discovery.isDisabled(module.file);
  if (!namesDeno && !discovery.isForDeno(module.file)) return [];
  const toTest = (test: FoundTest): Test => ({
    name: test.name,
    range: rangeIn(documentOf(module), test),
    steps: test.steps.map(toTest),
  });
  return memo(found, module, () => findTests(module)).map(toTest);
}

/** Whether a file has one of the names that `deno test` looks for. */
function hasTestName(file: string): boolean {
  const mediaType = mediaTypeOfName(file);
  const isNamed = /(^|[._])test$/.test(path.parse(file).name) || file.includes(`${path.sep}__tests__${path.sep}`);
  return isNamed && isScript(mediaType) && !isDeclaration(mediaType);
}

function isForOtherRunner(module: Module | undefined): boolean {
  return module !== undefined && /["'](npm:)?(vitest|@jest\/globals|@playwright\/test|bun:test)["'@]/.test(module.text);
}
