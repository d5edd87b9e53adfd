import { fullCapabilities } from "./capabilities.js";
import { Connection } from "./connection.js";

/** Starts the server of the installation at `cli` instead of the checkout's, opens main.ts, and runs `body`. */
export async function withInstalledServer(sandbox, cli, engine, body) {
  const settings = { engine, allowHosts: sandbox.allowHosts };
  const connection = new Connection(
    [process.execPath, cli, "lsp", "--stdio"],
    { cwd: sandbox.workspace, env: sandbox.env },
    (method, params) =>
      method === "workspace/configuration"
        ? params.items.map(({ section }) => (section === "urlsense" ? settings : null))
        : null,
  );
  const messages = [];
  connection.on("window/showMessage", ({ message }) => messages.push(message));
  try {
    await connection.request("initialize", {
      processId: process.pid,
      rootUri: sandbox.uri("."),
      capabilities: fullCapabilities({ pull: true }),
      initializationOptions: settings,
    });
    connection.notify("initialized", {});
    const uri = sandbox.uri("main.ts");
    connection.notify("textDocument/didOpen", {
      textDocument: { uri, languageId: "typescript", version: 1, text: sandbox.read("main.ts") },
    });
    const diagnostics = async () =>
      (await connection.request("textDocument/diagnostic", { textDocument: { uri } })).items;
    await body({ diagnostics, messages, connection });
  } finally {
    await connection.close();
  }
}
