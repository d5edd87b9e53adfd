import assert from "node:assert/strict";
import fs from "node:fs";
import { VSIX } from "./install.js";
import { MODULES } from "./modules.js";
import { CODE, HOVER, scenario, STATUS, SUGGESTION, TREE } from "./scenario.js";

const OUTLINE = ".outline-tree .monaco-list-row";

const IMPORT = `import { circle } from "$A/shapes/mod.ts";\n`;
const SIZE = "export const size = circle.area(1);\n";
/** The line and column of `area` in a file that starts with `IMPORT` and `SIZE`. */
const AREA = [2, 28];

const MIXED_REPOSITORY = {
  "edge/deno.json": `{ "fmt": { "singleQuote": true } }`,
  "edge/main.ts": `${IMPORT}${SIZE}export const folder = Deno.cwd();\n`,
  "edge/messy.ts": `import { size } from "./main.ts";\nimport { label } from "./label.ts";\nexport const both=["a",label,size]\n`,
  "edge/label.ts": `export const label = "label";\n`,
  "web/tsconfig.json": `{ "compilerOptions": { "strict": true, "module": "preserve" } }`,
  "web/app.ts": `${IMPORT}${SIZE}export const title: boolean = size;\nDeno.cwd();\n`,
  "web/late.ts": `import { circle } from "$B/shapes/mod.ts";\n${SIZE}export const late: null = size;\n`,
  "web/plain.ts": "export function caller() {callee( )}\nfunction callee() {}\n",
};

const completes = (code) => code.at(AREA, () => code.press("Control+Space"), SUGGESTION, /^area\ncircumference$/);
const goesTo = (code, place, name) => code.toTab(() => code.goTo(...place).then(() => code.press("F12")), name);
const hovers = (code) =>
  code.at(AREA, () => code.press("Control+k", "Control+i"), HOVER, /^\(property\) area: \(radius: number\) => number$/);

const WRONG_IN_MAIN = /^main\.ts: Type 'number' is not assignable to type 'string'/;
const WRONG_IN_APP = [
  /^app\.ts: Type 'number' is not assignable to type 'boolean'/,
  /^app\.ts: Cannot find name 'Deno'/,
];

scenario(
  "VS Code in a mixed repository",
  MIXED_REPOSITORY,
  {
    vsix: VSIX.native,
    settings: { "urlsense.allowHosts": ["$A_HOST"], "urlsense.lint": false, "files.refactoring.autoSave": true },
  },
  {
    async "shows a download, and then the project and the TypeScript version"(code, sandbox) {
      let release;
      const released = new Promise((resolve) => (release = resolve));
      sandbox.serve("$A/shapes/mod.ts", async (_, response) => {
        await released;
        response.writeHead(200, { "content-type": "application/typescript" }).end(MODULES["/shapes/mod.ts"]);
      });
      await code.open("edge/main.ts");
      await code.shows(STATUS, /urlsense: downloading 0\/1/);
      release();
      await code.shows(STATUS, /urlsense: Deno$/m);
      await code.showsStatusTooltip(/Import map: none\s+urlsense checks this file with TypeScript 7/);
    },
    "completes from a remote module": completes,
    async "peeks at the cached module without locking the file around it"(code) {
      await code.at(AREA, () => code.command("Peek Definition"), ".peekview-widget .view-line", /circumference/);
      await code.click(".peekview-widget .view-line", "circumference");
    },
    async "goes into the cached module, which is locked and shows its URL"(code, sandbox) {
      await goesTo(code, AREA, "mod.ts");
      const url = new RegExp(`^${sandbox.expand("$A")}/shapes/mod\\.ts$`, "m");
      await code.shows(".codelens-decoration", url);
      await code.shows(STATUS, url);
      await code.attempt(() => code.press("x"), ".monaco-editor-overlaymessage", /read-only/);
    },
    async "goes on from it"(code) {
      await goesTo(code, [4, 48], "square.ts");
    },
    async "shows an error after saving"(code) {
      await code.open("edge/main.ts");
      await code.append("export const wrong: string = size;");
      await code.expectProblems(WRONG_IN_MAIN);
    },
    async "leaves a Node project to the built-in TypeScript, with no double or false error"(code) {
      await code.open("web/app.ts");
      await code.expectProblems(WRONG_IN_MAIN, ...WRONG_IN_APP);
      await code.shows(STATUS, /^(?!.*urlsense)/s);
    },
    async "has one hover, completion list and outline on either side"(code) {
      await code.command("Explorer: Focus on Outline View");
      for (const [file, outline] of [
        ["web/app.ts", /^size.*\ntitle.*$/],
        ["edge/main.ts", /^size.*\nfolder.*\nwrong.*$/],
      ]) {
        await code.open(file);
        await hovers(code);
        await completes(code);
        await code.shows(OUTLINE, outline);
      }
    },
    async "lists the remote dependencies, and opens one"(code) {
      await code.command("Explorer: Focus on Remote Dependencies View");
      await code.shows(TREE, /^http:.*\/shapes\/mod\.ts$/);
      const expand = () => code.page.locator(`${TREE}[aria-expanded=false] .monaco-tl-twistie`).click();
      await code.attempt(expand, TREE, /\n\.\/math\/square\.ts/);
      await code.toTab(() => code.page.locator(TREE, { hasText: "./math" }).click(), "square.ts");
    },
    async "organizes imports and formats, with nothing to choose"(code) {
      await code.open("edge/messy.ts");
      await code.attempt(() => code.command("Organize Imports"), CODE, /^import \{ label \}.*\nimport \{ size \}/);
      await code.attempt(() => code.command("Format Document"), CODE, /both = \['a', label, size\];/);
      await code.press("Control+s");
      await code.open("web/plain.ts");
      await code.attempt(() => code.command("Format Document"), CODE, /caller\(\) \{ callee\(\) \}/);
      await code.press("Control+s");
    },
    async "has a call hierarchy on either side"(code) {
      const peek = () => code.command("Peek Call Hierarchy");
      await code.at([2, 12], peek, ".call-hierarchy .monaco-list-row", /^callee\ncaller$/);
      await code.open("edge/main.ts");
      await code.at([3, 29], peek, ".call-hierarchy .monaco-list-row", /main\.ts/);
    },
    async "renames a symbol and a file once"(code, sandbox) {
      await code.open("edge/label.ts");
      await code.at([1, 15], () => code.press("F2"), ".rename-box", /Rename/);
      await code.until(() => code.page.locator(".rename-input").fill("caption"));
      await code.press("Enter");
      await code.until(async () => assert.match(sandbox.read("edge/messy.ts"), /\['a', caption, size\]/));

      await code.until(async () => {
        await code.command("File: Reveal Active File in Explorer View");
        await code.page.locator(".explorer-item", { hasText: "label.ts" }).click();
        await code.press("F2");
        await code.page.locator(".explorer-item input").fill("text.ts");
      });
      await code.press("Enter");
      await code.click(".monaco-dialog-box .monaco-button", "OK");
      await code.open("edge/messy.ts");
      await code.shows(CODE, /^import \{ caption \} from '\.\/text\.ts';\n/);
    },
    async "allows a host from a Node project, and stores it"(code, sandbox, { settingsFile }) {
      await code.open("web/late.ts");
      await code.quickFix([1, 30], /Allow downloads from/);
      await code.expectProblems(WRONG_IN_MAIN, ...WRONG_IN_APP, /^late\.ts: Type 'number' .* type 'null'/);
      assert.deepEqual(JSON.parse(fs.readFileSync(settingsFile, "utf8"))["urlsense.allowHosts"], sandbox.allowHosts);
    },
    async "works after a restart, and has logged no error"(code, _, { log }) {
      assert.doesNotMatch(log(), /\[error\]/);
      await code.open("edge/main.ts");
      const before = log().length;
      await code.command("urlsense: Restart Server");
      await code.until(async () => assert.match(log().slice(before), /Using the native engine/));
      await completes(code);
      await code.attempt(() => code.command("urlsense: Show Log"), ".output-view .view-line", /native engine/);
    },
  },
);

scenario(
  "VS Code in an untrusted folder, with the extension for all platforms",
  {
    ".vscode/settings.json": `{ "urlsense.allowHosts": ["$STRANGER_HOST"] }`,
    "main.ts": `import { circle } from "$STRANGER/shapes/mod.ts";\n${SIZE}`,
  },
  { vsix: VSIX.universal, isTrusted: false },
  {
    async "ignores the hosts that the folder allows"(code, sandbox) {
      await code.open("main.ts");
      await code.shows(STATUS, /urlsense: Deno$/m);
      await code.showsStatusTooltip(/checks this file with TypeScript 6/);
      await code.expectProblems(/is not an allowed host/);
      assert.deepEqual(sandbox.hosts.STRANGER.requests, []);
      assert.deepEqual(await code.texts(".notification-toast:has-text('engine')"), []);
    },
    async "downloads from them once the folder is trusted"(code) {
      await code.command("Workspaces: Manage Workspace Trust");
      await code.until(() =>
        code.page
          .getByRole("button", { name: /^Trust\b/ })
          .first()
          .click(),
      );
      await code.shows(STATUS, /^(?!.*Restricted Mode)/s);
      await code.open("main.ts");
      await code.expectProblems();
      await completes(code);
    },
  },
);
