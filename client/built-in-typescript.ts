/**
 * Keeps the server and VS Code's built-in TypeScript from clashing. For most features, VS Code merges the results of
 * both, and each returns results only for its own files. This file handles the features where that is not enough.
 */
import { workspace } from "vscode";
import type { Middleware, StaticFeature } from "vscode-languageclient";
import type { ClientFeatures } from "../shared/protocol/lsp-extensions.ts";

/**
 * The built-in TypeScript lists these code actions without asking tsserver, so our plugin cannot hide them. The client
 * hides the server's actions of these kinds instead, so that only the built-in ones appear.
 */
const IMPORT_ACTIONS = /^source\.(organizeImports|sortImports|removeUnusedImports)/;

export const builtInTypeScriptFeature = (hasPlugin: boolean): StaticFeature => ({
  fillClientCapabilities(capabilities) {
    const urlsense: ClientFeatures = {
      ownedFilesOnly: true,
      statusNotification: true,
      debugsTests: true,
      withoutPlugin: !hasPlugin,
    };
    capabilities.experimental = { ...capabilities.experimental, urlsense };
    // The status bar item already shows the progress of downloads, so the server should not report it a second time.
    delete capabilities.window?.workDoneProgress;
  },
  preInitialize(capabilities) {
    // If a language has two formatters, VS Code formats nothing until the user chooses one, in every project. So the
    // server's formatter is not registered here. The plugin makes the built-in formatter follow `deno fmt` in Deno
    // projects, and formatter.ts registers the server's formatter where it is needed.
    delete capabilities.documentFormattingProvider;
    delete capabilities.documentRangeFormattingProvider;
    delete capabilities.documentOnTypeFormattingProvider;
    // call-hierarchy.ts registers this provider for each file that the server handles.
    delete capabilities.callHierarchyProvider;
  },
  initialize() {},
  getState: () => ({ kind: "static" }),
  clear() {},
});

export const builtInTypeScriptMiddleware = (hasPlugin: boolean): Middleware => ({
  async provideCodeActions(document, range, context, token, next) {
    const actions = await next(document, range, context, token);
    // The plugin is absent only if VS Code runs TypeScript 7. typescript-7.ts hides all of that extension's code
    // actions in our files, so there are no duplicates to remove here.
    if (!hasPlugin) return actions;
    return actions?.filter((action) => {
      const kind = ("kind" in action && action.kind?.value) || "";
      // The built-in TypeScript also lists its own source actions, which do nothing in the server's files. The suffix
      // shows the user which ones work.
      if (kind.startsWith("source.")) action.title += " (urlsense)";
      return !IMPORT_ACTIONS.test(kind);
    });
  },
  workspace: {
    async willRenameFiles(event, next) {
      const isOff = (section: string) =>
        workspace.getConfiguration(section, event.files[0]?.oldUri).get("updateImportsOnFileMove.enabled") === "never";
      return ["js/ts", "typescript"].some(isOff) ? undefined : next(event);
    },
  },
});
