/**
 * When VS Code's own TypeScript is version 7, it comes from an extension that loads no tsserver plugins. That extension
 * lets other extensions change its LSP responses, so we use that API to hide its results in the files that our server
 * handles.
 */
import type { ExtensionAPI, LspMiddlewareMethod, LspMiddlewareTransformer } from "typescript-native/vscode";
import { Disposable, extensions } from "vscode";
import { DOCUMENT_INFO, type DocumentInfo } from "../shared/protocol/lsp-extensions.ts";
import type { Server } from "./server.ts";

const EXTENSIONS = ["vscode-typescript", "vscode-typescript-nightly", "native-preview"].map(
  (name) => `typescriptteam.${name}`,
);
const SILENCED: LspMiddlewareMethod[] = [
  "textDocument/hover",
  "textDocument/completion",
  "textDocument/signatureHelp",
  "textDocument/definition",
  "textDocument/typeDefinition",
  "textDocument/implementation",
  "textDocument/references",
  "textDocument/documentHighlight",
  "textDocument/documentSymbol",
  "textDocument/selectionRange",
  "textDocument/foldingRange",
  "textDocument/inlayHint",
  "textDocument/codeAction",
  "textDocument/codeLens",
  "textDocument/prepareCallHierarchy",
  "textDocument/linkedEditingRange",
  "textDocument/semanticTokens/full",
  "textDocument/semanticTokens/range",
  "custom/textDocument/sourceDefinition",
  "custom/textDocument/multiDocumentHighlight",
];
/**
 * For these requests VS Code asks only one provider, which may be TypeScript 7's extension. An empty response would
 * disable the feature, so the request is forwarded to our server.
 */
const FORWARDED: LspMiddlewareMethod[] = [
  "textDocument/formatting",
  "textDocument/rangeFormatting",
  "textDocument/onTypeFormatting",
  "textDocument/prepareRename",
  "textDocument/rename",
];

/** One method's type is used in place of all the methods above, because their union is too complex for the compiler. */
type AnyMethod = "textDocument/hover";
type Params = { textDocument: { uri: string } };

export function silenceTypeScript7(server: Server): Disposable {
  const subscriptions: { dispose(): unknown }[] = [];
  const seen = new Set<string>();
  const findExtensions = () =>
    server.runInBackground("Looking for TypeScript 7's extension", async () => {
      for (const id of EXTENSIONS) {
        const extension = seen.has(id) ? undefined : extensions.getExtension<Partial<ExtensionAPI> | undefined>(id);
        if (!extension) continue;
        seen.add(id);
        const api = await extension.activate();
        if (api?.registerLspMiddleware) subscriptions.push(...register(api as ExtensionAPI, server));
        else
          server.log.info(
            `urlsense cannot hide the results of the extension ${id} in the files that urlsense handles. If errors appear twice, update that extension.`,
          );
      }
    });
  findExtensions();
  subscriptions.push(extensions.onDidChange(findExtensions));
  return new Disposable(() => Disposable.from(...subscriptions).dispose());
}

function register(api: ExtensionAPI, server: Server): { dispose(): unknown }[] {
  const isOwned = async (uri: string) =>
    (await (await server.settledClient())?.sendRequest<DocumentInfo>(DOCUMENT_INFO, { uri }))?.isOwned === true;
  const overrideInOwnedFiles = (method: LspMiddlewareMethod, respond: (params: Params) => unknown) => {
    const transform = async (result: unknown, { params }: { params: Params }) =>
      (await isOwned(params.textDocument.uri)) ? respond(params) : result;
    return api.registerLspMiddleware(method as AnyMethod, transform as LspMiddlewareTransformer<AnyMethod>);
  };
  return [
    api.onLanguageServerInitialized(() => server.restartWithoutPlugin()),
    ...SILENCED.map((method) => overrideInOwnedFiles(method, () => null)),
    ...FORWARDED.map((method) =>
      overrideInOwnedFiles(method, (params) => server.client?.sendRequest(method, params) ?? null),
    ),
    overrideInOwnedFiles("textDocument/diagnostic", () => ({ kind: "full", items: [] })),
    api.registerLspMiddleware("workspace/symbol", async (symbols) => {
      const uris = [...new Set(symbols?.map(({ location }) => location.uri))];
      const owned = await Promise.all(uris.map(isOwned));
      return symbols?.filter(({ location }) => !owned[uris.indexOf(location.uri)]) ?? null;
    }),
  ];
}
