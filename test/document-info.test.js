import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox } from "./support/sandbox.js";

const MAP = { imports: { a: "./a.ts" } };

test("the status bar is told which import map a file uses", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({
      "none/deno.json": {},
      "named/deno.json": { importMap: "./maps/map.json" },
      "named/maps/map.json": MAP,
      "remote/deno.json": { importMap: "$A/map.json" },
      "root/deno.json": { ...MAP, workspace: ["own", "plain"] },
      "root/own/deno.json": MAP,
      "root/plain/deno.json": {},
      "site/index.html": `<script type="importmap">${JSON.stringify(MAP)}</script>`,
      "supabase/functions/import_map.json": MAP,
      "supabase/functions/hello/index.ts": "",
      "rails/config/importmap.rb": `pin "application"`,
    });
    const expected = {
      "none/main.ts": undefined,
      "named/main.ts": "named/maps/map.json",
      "remote/main.ts": sandbox.expand("$A/map.json"),
      "root/own/main.ts": "root/own/deno.json",
      "root/plain/main.ts": "root/deno.json",
      "site/index.html": "site/index.html",
      "supabase/functions/hello/index.ts": "supabase/functions/import_map.json",
      "rails/app/javascript/application.js": "rails/config/importmap.rb",
    };
    const editor = await sandbox.startEditor({ engine: "native" });
    for (const [file, importMap] of Object.entries(expected)) {
      const { project } = await editor.request("urlsense/documentInfo", { uri: sandbox.uri(file) });
      assert.equal(project.importMap, importMap, file);
    }
  }));
