/**
 * Serves the modules in hello/host on loopback, and sends the real language server the requests that an editor would
 * send for hello/app. With --serve it only serves the modules, so that you can open the app in your own editor.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import os from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createMessageConnection } from "vscode-jsonrpc/node";
import type { CompletionList, Diagnostic, Location, PublishDiagnosticsParams } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";

const PORT_IN_APP = 4507;
const TIMEOUT_MS = 60_000;
const example = path.join(import.meta.dirname, "hello");

async function serve(port: number): Promise<http.Server> {
  const server = http.createServer(({ url = "/" }, response) => {
    const file = path.join(example, "host", new URL(url, "http://host").pathname);
    const exists = file.endsWith(".ts") && fs.existsSync(file);
    console.log(`  host: ${exists ? 200 : 404} ${url}`);
    response
      .writeHead(exists ? 200 : 404, { "content-type": "application/typescript" })
      .end(exists ? fs.readFileSync(file) : "");
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return server;
}

async function demonstrate(host: string, scratch: string): Promise<void> {
  const file = path.join(example, "app", "main.ts");
  const uri = pathToFileURL(file).href;
  const text = fs.readFileSync(file, "utf8").replace(`127.0.0.1:${PORT_IN_APP}`, host);
  const position = TextDocument.create(uri, "typescript", 1, text).positionAt(text.indexOf("circleArea"));
  console.log(`examples/hello/app/main.ts\n\n${text.replace(/^(?=.)/gm, "    ")}\nOpening it, with an empty cache:`);

  const env = {
    ...process.env,
    DENO_DIR: path.join(scratch, "deno"),
    URLSENSE_DIR: path.join(scratch, "state"),
    no_proxy: "127.0.0.1",
  };
  const server = spawn(process.execPath, [path.join(example, "../../dist/cli.cjs"), "lsp"], {
    env,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const connection = createMessageConnection(server.stdout, server.stdin);
  try {
    const typeError = new Promise<Diagnostic>((resolve, reject) => {
      setTimeout(() => reject(new Error("The server reported no type error.")), TIMEOUT_MS).unref();
      connection.onNotification("textDocument/publishDiagnostics", ({ diagnostics }: PublishDiagnosticsParams) => {
        if (diagnostics.length && diagnostics.every(({ code }) => code === 2322)) resolve(diagnostics[0]!);
      });
    });
    connection.listen();
    const rootUri = pathToFileURL(path.dirname(file)).href;
    await connection.sendRequest("initialize", {
      processId: process.pid,
      rootUri,
      capabilities: {},
      initializationOptions: { allowHosts: [host] },
    });
    await connection.sendNotification("initialized", {});
    await connection.sendNotification("textDocument/didOpen", {
      textDocument: { uri, languageId: "typescript", version: 1, text },
    });
    const { range, code, message } = await typeError;

    const at = { textDocument: { uri }, position };
    const { items } = await connection.sendRequest<CompletionList>("textDocument/completion", at);
    console.log(`\nCompletion after "geometry."\n  ${items.map(({ label }) => label).join(", ")}`);
    const [definition] = await connection.sendRequest<Location[]>("textDocument/definition", at);
    const copy = fileURLToPath(definition!.uri);
    const { line } = definition!.range.start;
    console.log(
      `\nDefinition of circleArea, in the cached module\n  ${copy}:${line + 1}\n  ${fs.readFileSync(copy, "utf8").split("\n")[line]}`,
    );
    console.log(`\nDiagnostic\n  main.ts:${range.start.line + 1}:${range.start.character + 1} TS${code}: ${message}`);
  } finally {
    server.kill();
    await once(server, "exit");
    connection.dispose();
  }
}

if (process.argv.includes("--serve")) {
  await serve(PORT_IN_APP);
  console.log(`Serving on 127.0.0.1:${PORT_IN_APP}. Open examples/hello/app in your editor, and allow that host.`);
} else {
  const server = await serve(0);
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "urlsense-demo-"));
  try {
    await demonstrate(`127.0.0.1:${(server.address() as AddressInfo).port}`, scratch);
  } finally {
    server.close();
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}
