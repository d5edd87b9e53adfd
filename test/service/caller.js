// Uses the service as a caller with no editor would, and prints what it got as JSON. service.test.js bundles and runs it.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { CancellationToken } from "vscode-languageserver";
import { references } from "../../server/features/navigation.ts";
import { check } from "../../server/service/check.ts";
import { Service } from "../../server/service/service.ts";
import { readSettings } from "../../shared/protocol/settings.ts";
import { Workspace } from "../../shared/workspace/workspace.ts";

async function main(engine, allowedHost) {
  const { settings } = readSettings({ engine, allowHosts: [allowedHost] });
  const [main, lib] = ["main.ts", "lib.ts"].map((name) => path.resolve(name));
  const [warnings, downloaded] = [[], new Set()];
  const warn = (message) => warnings.push(message);
  const service = new Service(new Workspace([{ path: process.cwd(), settings }], settings), {
    log: { info() {}, warn, error: warn },
    warn,
    cacheKey: "test",
    events: { downloadProgress: (progress) => progress && downloaded.add(progress.url) },
  });
  const errors = async () =>
    (await check(service, [main])).findings.map(({ file, code }) => `${path.basename(file)} ${code}`);

  const before = await errors();
  fs.writeFileSync(lib, fs.readFileSync(lib, "utf8").replace("= answer", "= String(answer)"));
  service.syncWithDisk();
  const after = await errors();

  const textDocument = { uri: pathToFileURL(lib).href };
  const params = { textDocument, position: { line: 1, character: 14 }, context: { includeDeclaration: true } };
  const locations = await references(service.snapshot(), params, CancellationToken.None);
  const referring = locations.map(({ uri, range }) => `${path.basename(uri)}:${range.start.line}`).sort();
  service.dispose();
  console.log(JSON.stringify({ before, after, referring, downloaded: [...downloaded], warnings }));
}

void main(...process.argv.slice(2));
