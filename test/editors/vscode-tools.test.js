import assert from "node:assert/strict";
import fs from "node:fs";
import { denoCommand } from "../support/programs.js";
import { VSIX } from "./install.js";
import { CODE, HOVER, scenario } from "./scenario.js";

const TEST_ROW = ".test-explorer .monaco-list-row";
const FILES = {
  "deno.json": `{\n  // A comment.\n  "tasks": { "greet": "echo hello > greeting.txt" },\n  "lintt": {}\n}\n`,
  "notes.md": "Notes\n===\n* one\n",
  "main.ts": "export function twice(value: number) {\n  let sum = value + value;\n  return sum;\n}\n",
  "main_test.ts": `import { twice } from "./main.ts";

Deno.test("passes", () => {
  Deno.writeTextFileSync("ran.txt", String(twice(1)));
});

Deno.test("fails", async (t) => {
  await t.step("compares", () => {
    if (twice(2) !== 5) throw new Error("Four is not five");
  });
});
`,
};
const labels = (code) => code.page.locator(TEST_ROW).evaluateAll((rows) => rows.map((row) => row.ariaLabel).join("\n"));

scenario(
  "VS Code with Deno's tools",
  FILES,
  {
    vsix: VSIX.native,
    settings: { "urlsense.denoPath": denoCommand()[0], "typescript.referencesCodeLens.enabled": true },
  },
  {
    async "shows a lint finding and a misspelt key, and fixes the finding"(code) {
      await code.open("deno.json");
      await code.at([3, 6], () => code.press("Control+k", "Control+i"), HOVER, /Commands by name/);
      await code.open("main.ts");
      await code.expectProblems(
        /^main\.ts: `sum` is never reassigned.*prefer-const/,
        /^deno\.json: .*Did you mean "lint"/,
      );
      await code.quickFix([2, 8], /const/);
      await code.shows(CODE, /const sum/);
      await code.press("Control+s");
    },
    async "counts references once, and lists them"(code) {
      await code.shows(".codelens-decoration", /^\d references$/);
      await code.attempt(() => code.click(".codelens-decoration a", "references"), ".peekview-widget", /main_test\.ts/);
    },
    async "formats Markdown"(code) {
      await code.open("notes.md");
      await code.attempt(() => code.command("Format Document"), CODE, /# Notes\s+- one/);
    },
    async "runs a passing and a failing test, with the failure at its line"(code, sandbox) {
      await code.command("Testing: Focus on Test Explorer View");
      await code.shows(TEST_ROW, /main_test\.ts/);
      await code.open("main_test.ts");
      await code.shows(".codelens-decoration", /Run test.*Debug/);
      assert(!fs.existsSync(sandbox.path("ran.txt")));
      await code.command("Test: Run All Tests");
      await code.shows(".test-error-content-widget, .test-message-inline-content", /Four is not five/);
      await code.attempt(
        async () => code.click(`${TEST_ROW}[aria-expanded="false"] .monaco-tl-twistie`),
        TEST_ROW,
        /passes/,
      );
      await code.until(async () => assert.match(await labels(code), /passes \(Passed\).*fails \(Failed\)/s));
      assert.equal(sandbox.read("ran.txt"), "2");
    },
    async "stops at a breakpoint in a test that is debugged"(code) {
      await code.open("main_test.ts");
      await code.goTo(4, 3);
      await code.press("F9");
      await code.click(".codelens-decoration a", "Debug");
      await code.page.locator(".debug-top-stack-frame-line").waitFor({ timeout: 60_000 });
      await code.shows(".statusbar-item", /^Ln 4, /m);
      await code.press("F5");
      await code.page.locator(".debug-toolbar").waitFor({ state: "hidden", timeout: 60_000 });
    },
    async "runs a task"(code, sandbox) {
      await code.command("Tasks: Run Task");
      await code.click(".quick-input-list .monaco-list-row", "deno-task");
      await code.click(".quick-input-list .monaco-list-row", "greet");
      await code.until(() => assert.equal(sandbox.read("greeting.txt"), "hello\n"));
    },
  },
);

scenario(
  "VS Code in a folder that is not trusted",
  FILES,
  { vsix: VSIX.native, isTrusted: false, settings: { "urlsense.denoPath": denoCommand()[0] } },
  {
    async "runs no test"(code, sandbox) {
      await code.open("main_test.ts");
      await code.attempt(
        () => code.click(".codelens-decoration a", "Run test"),
        ".notification-list-item-message",
        /Trust this workspace to run them/,
      );
      assert(!fs.existsSync(sandbox.path("ran.txt")));
    },
  },
);
