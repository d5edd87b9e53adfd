// Stands in for TypeScript 7's extension, which is only in the Marketplace: the real `tsc --lsp`, behind the API that
// the `typescript` package declares in dist/vscode/extensionApi.d.ts.
import { LanguageClient } from "vscode-languageclient/node";

export async function activate(context) {
  const transformers = new Map();
  const client = new LanguageClient(
    "typescript-7",
    { command: context.extension.packageJSON.binary, args: ["--lsp", "--stdio"] },
    {
      documentSelector: ["typescript", "javascript"].map((language) => ({ scheme: "file", language })),
      middleware: {
        async sendRequest(type, params, token, next) {
          const result = await next(type, params, token);
          const transform = transformers.get(type.method ?? type);
          return transform ? transform(result, { params }) : result;
        },
      },
    },
  );
  const started = client.start();
  return {
    registerLspMiddleware(method, transform) {
      transformers.set(method, transform);
      return { dispose: () => transformers.delete(method) };
    },
    onLanguageServerInitialized(listener) {
      started.then(listener);
      return { dispose() {} };
    },
  };
}
