import assert from "node:assert/strict";
import { importing, servePackages } from "../packages/registries.js";
import { VSIX } from "./install.js";
import { CODE, HOVER, scenario, TREE } from "./scenario.js";

const rowOf = (code, name) => code.page.locator(TREE, { hasText: name });

function pressUpdate(code, name) {
  return code.until(async () => {
    await rowOf(code, name).hover();
    await rowOf(code, name).locator(".actions .action-label").click();
  });
}

scenario(
  "VS Code with outdated packages",
  {
    "deno.json": "{}",
    "main.ts": importing("https://esm.sh/kit@1.0.0", "jsr:@own/tool@1.2.0"),
    "other.ts": importing("npm:kit@1.0.0"),
  },
  { vsix: VSIX.native, prepare: servePackages },
  {
    async "lists each package with its version and the latest"(code) {
      await code.open("main.ts");
      await code.command("Explorer: Focus on Remote Dependencies View");
      await code.shows(TREE, /^jsr:@own\/tool ?1\.2\.0 → 2\.0\.0\nnpm:kit ?1\.0\.0 → 2\.0\.0$/);
    },
    async "has them in a specifier's hover"(code) {
      await code.open("main.ts");
      await code.at([1, 40], () => code.press("Control+k", "Control+i"), HOVER, /npm:kit 1\.0\.0.*Latest.*2\.0\.0/);
    },
    async "updates a package everywhere with its button"(code, sandbox) {
      await pressUpdate(code, "npm:kit");
      await code.shows(CODE, /esm\.sh\/kit@1\.2\.0/);
      await code.until(async () => {
        await code.command("File: Save All Files");
        assert.equal(sandbox.read("other.ts"), importing("npm:kit@1.2.0"));
      });
    },
    async "refuses an update that breaks the code, and says why"(code) {
      await pressUpdate(code, "jsr:@own/tool");
      await code.shows(".notification-toast", /introduces a new error: main\.ts:3/);
      await code.open("main.ts");
      await code.shows(CODE, /tool@1\.2\.0/);
    },
  },
);
