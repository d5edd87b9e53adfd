import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import fc from "fast-check";
import { Vendor } from "../../shared/cache/vendor.ts";
import { Disk } from "../../shared/files/disk.ts";
import { parseModuleUrl } from "../../shared/base/url.ts";
import { cache, filesBelow } from "../support/observations.js";
import { Sandbox } from "../support/sandbox.js";
import { SEED, target } from "./arbitrary-urls.js";

const CHOSEN = [
  "/p@^10/a.ts",
  "/p@%5E10/a.ts",
  "/a|b.ts",
  "/a.ts",
  "/a.ts?",
  "/a.ts?^|",
  "/a.ts#x",
  "/",
  "//a.ts",
  "/a.d.css.ts",
];
const TARGETS = [...CHOSEN, ...fc.sample(target, { seed: SEED, numRuns: 300 })].filter((each) => !/\.json/.test(each));

function importAll(sandbox) {
  const specifiers = TARGETS.map((each) => sandbox.hosts.A.origin + each);
  const echo = (request, response) =>
    response.writeHead(200, { "content-type": "application/typescript" }).end(`// ${request.url}`);
  for (const each of TARGETS) sandbox.hosts.A.serve(each, echo);
  fs.writeFileSync(sandbox.path("main.ts"), specifiers.map((each) => `import ${JSON.stringify(each)};\n`).join(""));
  return specifiers.map((each) => parseModuleUrl(each));
}

it("we ask for what Deno asks for, and store it where Deno does", () =>
  Sandbox.use(async (sandbox) => {
    importAll(sandbox);
    const remote = path.join(sandbox.denoDir, "remote");
    const entries = () =>
      filesBelow(remote).map((file) => `${path.basename(file)} ${sandbox.read(file).split("\n")[0]}`);
    await sandbox.deno("cache", "--allow-import", "main.ts");
    const denos = entries();
    assert(denos.length > 200);
    fs.rmSync(remote, { recursive: true });
    await cache(sandbox, 0, "main.ts");
    assert.deepEqual(entries(), denos);
  }));

it("we find each file that Deno vendors, and its URL from the file", () =>
  Sandbox.use(async (sandbox) => {
    const urls = importAll(sandbox);
    sandbox.write("deno.json", `{ "vendor": true }`);
    await sandbox.deno("cache", "--allow-import", "main.ts");
    const vendor = new Vendor(sandbox.path("vendor"), new Disk());
    const lost = urls.filter((url) => {
      const stored = vendor.get(url);
      return (
        String(stored?.body) !== `// ${url.slice(sandbox.hosts.A.origin.length)}` || vendor.urlOf(stored.file) !== url
      );
    });
    assert.deepEqual(lost, []);
  }));
