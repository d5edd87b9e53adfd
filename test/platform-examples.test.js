import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { REPOSITORY } from "./support/programs.js";
import { Sandbox } from "./support/sandbox.js";

/** For each example: its main file, its project, a text replacement, and the one error that this must cause. */
const EXAMPLES = {
  supabase: ["supabase/functions/hello/index.ts", "Supabase", ["waitUntil(", "waitUntl("], 2551],
  netlify: ["edge/hello.ts", "Netlify", ['"GREETING"', "1"], 2345],
  k6: ["load.ts", "k6", ["__ENV.SITE", "Deno.pid"], 2304],
  django: ["templates/base.html", "page", ["total(prices)", "total('')"], 2345],
  rails: ["app/javascript/application.js", "Rails", ['"Rails"', "1"], 2345],
};
const BESIDE_BUILT_IN = { experimental: { urlsense: { ownedFilesOnly: true } } };

for (const [name, [file, project, change, code]] of Object.entries(EXAMPLES)) {
  test(`the ${name} example is ours with no settings, is clean, and is checked`, () =>
    Sandbox.use(async (sandbox) => {
      fs.cpSync(path.join(REPOSITORY, "examples", "platforms", name), sandbox.workspace, { recursive: true });
      const { status, stdout } = await sandbox.urlsense("check", "--json");
      assert.deepEqual([status, JSON.parse(stdout)], [0, { diagnostics: [] }]);

      const editor = await sandbox.startEditor({
        engine: "native",
        capabilities: BESIDE_BUILT_IN,
        diagnostics: "push",
      });
      editor.open(file, sandbox.read(file).replace(...change));
      const info = await editor.request("urlsense/documentInfo", { uri: sandbox.uri(file) });
      assert.deepEqual([info.isOwned, info.project.name], [true, project]);
      const { items } = await editor.ask("diagnostic", file);
      assert.deepEqual(
        items.flatMap((each) => (each.severity <= 2 ? [each.code] : [])),
        [code],
      );
    }));
}

test("info --tree follows a page's scripts, inline and by src", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/f.js", "export const f = 1;");
    sandbox.serve("$A/tag.js", "export {};");
    sandbox.write("app.js", `import "f";`);
    sandbox.write("inner.js", "");
    sandbox.write(
      "index.html",
      `<script type="importmap">{ "imports": { "f": "$A/f.js" } }</script><script type="module" src="app.js"></script>
      <script type="module" src="$A/tag.js"></script><script type="module">import "./inner.js";</script>`,
    );
    const { stdout } = await sandbox.urlsense("info", "--tree", "--json", "--allow-import", "index.html");
    const { dependencies } = JSON.parse(stdout);
    assert.deepEqual(dependencies[sandbox.uri("index.html")], [
      sandbox.uri("app.js"),
      sandbox.expand("$A/tag.js"),
      sandbox.uri("inner.js"),
    ]);
    assert.deepEqual(dependencies[sandbox.uri("app.js")], [sandbox.expand("$A/f.js")]);
  }));
