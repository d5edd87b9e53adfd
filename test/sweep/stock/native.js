// Sends the stock TypeScript 7 server the request that urlsense got, in a folder of plain files with a tsconfig.json.
import fs from "node:fs";
import path from "node:path";
import { fullCapabilities } from "../../support/capabilities.js";
import { Connection } from "../../support/connection.js";
import { REPOSITORY } from "../../support/programs.js";
import { isInside } from "../project.js";
import { uriOf } from "../stage.js";
import { answerOf } from "../trials/ask.js";

const COMMAND = [process.execPath, path.join(REPOSITORY, "node_modules/typescript-native/bin/tsc"), "--lsp", "--stdio"];

function writeProject(folder, root, { files, paths, globals, json }) {
  const copyOf = (file) => (isInside(root, file) ? folder + file.slice(root.length) : file);
  const own = [...files].filter(([file]) => isInside(root, file));
  for (const [file, text] of own) {
    fs.mkdirSync(path.dirname(copyOf(file)), { recursive: true });
    fs.writeFileSync(copyOf(file), text);
  }
  const tsconfig = {
    compilerOptions: { ...json, paths: Object.fromEntries([...paths].map(([name, file]) => [name, [copyOf(file)]])) },
    files: [...[...files.keys()].map(copyOf), ...globals],
  };
  fs.writeFileSync(path.join(folder, "tsconfig.json"), JSON.stringify(tsconfig));
  return copyOf;
}

async function editsFor(connection, uri, { feature, params, label }) {
  const result = await connection.request(`textDocument/${feature}`, { textDocument: { uri }, ...params });
  if (!result) return [];
  if (feature === "rename") return [result];
  if (feature === "codeAction") return result.flatMap(({ edit }) => edit ?? []);
  if (feature === "rangeFormatting") return [{ changes: { [uri]: result } }];
  const items = result.items.filter((item) => item.label === label);
  const resolved = await Promise.all(items.map((item) => connection.request("completionItem/resolve", item)));
  return resolved.map(({ additionalTextEdits = [] }) => ({ changes: { [uri]: additionalTextEdits } }));
}

/**
 * Returns `{ result }` with TypeScript's workspace edits for the request, or `{ error }`. In `program`, `files` maps
 * paths to texts, `paths` maps non-relative specifiers to files, and `json` has the compiler options.
 */
export async function askNative(sandbox, program, file, request) {
  const folder = fs.mkdtempSync(path.join(sandbox.temp, "plain-"));
  const uri = uriOf(writeProject(folder, sandbox.workspace, program)(file));
  const answer = (method, params) => (method === "workspace/configuration" ? params.items.map(() => ({})) : null);
  const connection = new Connection(COMMAND, { cwd: folder, env: sandbox.env }, answer);
  try {
    const capabilities = fullCapabilities({ pull: true });
    await connection.request("initialize", { processId: process.pid, rootUri: uriOf(folder), capabilities });
    connection.notify("initialized", {});
    const languageId = (/\.[mc]?jsx?$/.test(file) ? "javascript" : "typescript") + (file.endsWith("x") ? "react" : "");
    connection.notify("textDocument/didOpen", {
      textDocument: { uri, languageId, version: 1, text: program.files.get(file) },
    });
    const { result, error } = await answerOf(editsFor(connection, uri, request));
    if (error) return { error };
    return { result: JSON.parse(JSON.stringify(result).replaceAll(uriOf(folder), uriOf(sandbox.workspace))) };
  } finally {
    await connection.close();
    fs.rmSync(folder, { recursive: true });
  }
}
