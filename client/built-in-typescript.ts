/**
 * VS Code merges most answers, so it is enough that the server and the built-in TypeScript each keep quiet about the
 * other's files. These are the features for which that is not enough.
 */
import { workspace } from "vscode";
import type { Middleware, StaticFeature } from "vscode-languageclient";
import type { ClientFeatures } from "../shared/protocol/lsp-extensions.ts";

/** The built-in TypeScript lists these without asking its service, so it cannot be silenced and does them itself. */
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
    // The status item shows downloads.
    delete capabilities.window?.workDoneProgress;
  },
  preInitialize(capabilities) {
    // A second formatter makes VS Code stop formatting until one is chosen, in every project. The plugin gives the
    // built-in formatter Deno's style where that applies, and formatter.ts adds ours where it is wanted.
    delete capabilities.documentFormattingProvider;
    delete capabilities.documentRangeFormattingProvider;
    delete capabilities.documentOnTypeFormattingProvider;
    delete capabilities.callHierarchyProvider;
  },
  initialize() {},
  getState: () => ({ kind: "static" }),
  clear() {},
});

export const builtInTypeScriptMiddleware = (hasPlugin: boolean): Middleware => ({
  async provideCodeActions(document, range, context, token, next) {
    const actions = await next(document, range, context, token);
    // TypeScript 7 can be silenced in all of its actions.
    if (!hasPlugin) return actions;
    return actions?.filter((action) => {
      const kind = ("kind" in action && action.kind?.value) || "";
      // The built-in TypeScript lists its other source actions too, which do nothing here.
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
