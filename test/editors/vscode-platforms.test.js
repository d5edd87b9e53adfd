import assert from "node:assert/strict";
import path from "node:path";
import { build } from "esbuild";
import { REPOSITORY } from "../support/programs.js";
import { VSIX } from "./install.js";
import { CODE, HOVER, scenario, STATUS, SUGGESTION } from "./scenario.js";

const FUNCTIONS = {
  "supabase/functions/_shared/cors.ts": `export const cors = { origin: Deno.env.get("SITE") ?? "*" };\n`,
  "supabase/functions/hello/index.ts": `import { cors } from "../_shared/cors.ts";
export const wrong: number = cors.origin;
Deno.serve(() => new Response(String(EdgeRuntime.waitUntil(Promise.resolve()))));
`,
};
/** A Next.js app whose tsconfig is like that of `create-next-app`: its `include` also matches the edge functions. */
const NEXT = {
  "tsconfig.json": `{ "compilerOptions": { "lib": ["dom", "esnext"], "strict": true, "noEmit": true, "module": "esnext",
    "moduleResolution": "bundler" }, "include": ["**/*.ts", "**/*.tsx"] }`,
  "app/page.ts": "export const title: number = document.title;\n",
};
const WRONG_IN_FUNCTION = /^index\.ts: Type 'string' is not assignable to type 'number'/;
const WRONG_IN_APP = /^page\.ts: Type 'string' is not assignable to type 'number'/;

const FUNCTION_STEPS = {
  async "a function and the app have their one error each"(code) {
    for (const file of ["app/page.ts", "supabase/functions/_shared/cors.ts", "supabase/functions/hello/index.ts"])
      await code.open(file);
    await code.expectProblems(WRONG_IN_FUNCTION, WRONG_IN_APP);
  },
  async "a function has one hover and one list of completions"(code) {
    await code.open("supabase/functions/hello/index.ts");
    await code.at([2, 36], () => code.press("Control+k", "Control+i"), HOVER, /^\(property\) origin: string$/);
    await code.at([2, 35], () => code.press("Control+Space"), SUGGESTION, /^origin$/);
  },
};

scenario(
  "VS Code on the platforms, with no settings",
  {
    ...FUNCTIONS,
    ...NEXT,
    "supabase/functions/hello/deno.json": `{ "imports": { "@shared/": "../_shared/" } }`,
    "scripts/seed.ts": "export const folder = Deno.cwd();\n",
    "site/shapes.js": "export function areaOf() {}\n",
    "site/index.html": `<script type="importmap">{ "imports": { "shapes": "./shapes.js" } }</script>
<script type="module">
import { areaOf } from "shapes";
const localThing = { width: 1 };
areaOf(localThing.width);
</script>
`,
  },
  { vsix: VSIX.native },
  {
    ...FUNCTION_STEPS,
    async "the status item names the project, the reason for it, and the import map"(code) {
      await code.shows(STATUS, /urlsense: Supabase$/m);
      await code.showsStatusTooltip(/because it is part of the Supabase function "hello"/);
      await code.showsStatusTooltip(/Import map: supabase\/functions\/hello\/deno\.json/);
    },
    async "one click adds a file that uses Deno to enablePaths"(code, sandbox) {
      await code.open("scripts/seed.ts");
      await code.expectProblems(WRONG_IN_FUNCTION, WRONG_IN_APP, /^seed\.ts: Cannot find name 'Deno'/);
      await code.click(STATUS, "Treat as Deno code");
      await code.expectProblems(WRONG_IN_FUNCTION, WRONG_IN_APP);
      assert.deepEqual(JSON.parse(sandbox.read(".vscode/settings.json")), {
        "urlsense.enablePaths": ["scripts/seed.ts"],
      });
    },
    async "an inline script has each answer once"(code) {
      await code.open("site/index.html");
      await code.at([5, 3], () => code.press("Control+k", "Control+i"), HOVER, /function areaOf\(\): void/);
      await code.at([5, 19], () => code.press("Control+Space"), SUGGESTION, /^(?!.*width.*width).*width/s);
      await code.at(
        [5, 10],
        () => code.press("Control+k", "Control+i"),
        HOVER,
        /^const localThing: \{ width: number; \}$/,
      );
      await code.at([5, 10], () => code.press("F12"), STATUS, /^Ln 4, Col 7$/m);
      await code.toTab(() => code.goTo(5, 3).then(() => code.press("F12")), "shapes.js");
    },
  },
);

scenario(
  "VS Code whose own TypeScript is 7",
  {
    ...FUNCTIONS,
    ...NEXT,
    "app/remote.ts": `import { circle } from "$A/shapes/mod.ts";\nexport const area: null = circle.area(1);\n`,
    "edge/deno.json": `{ "fmt": { "singleQuote": true } }`,
    "edge/messy.ts": `export const list=["a"]\n`,
  },
  {
    vsix: VSIX.native,
    settings: { "js/ts.experimental.useTsgo": true, "urlsense.allowHosts": ["$A_HOST"] },
    async prepare(sandbox) {
      const folder = path.join(sandbox.home, "extensions", "typescriptteam.native-preview-1.0.0");
      const entryPoints = [path.join(import.meta.dirname, "typescript-7-extension.js")];
      await build({
        entryPoints,
        outfile: path.join(folder, "main.js"),
        bundle: true,
        platform: "node",
        external: ["vscode"],
      });
      const manifest = {
        publisher: "TypeScriptTeam",
        name: "native-preview",
        version: "1.0.0",
        engines: { vscode: "^1.101.0" },
        main: "main.js",
        activationEvents: ["onLanguage:typescript"],
        binary: path.join(REPOSITORY, "node_modules", "@typescript", `typescript-linux-${process.arch}`, "lib", "tsc"),
      };
      sandbox.write(path.join(folder, "package.json"), JSON.stringify(manifest));
    },
  },
  {
    ...FUNCTION_STEPS,
    async "a Node project's URL imports are followed without the plugin"(code) {
      await code.open("app/remote.ts");
      await code.expectProblems(WRONG_IN_FUNCTION, WRONG_IN_APP, /^remote\.ts: Type 'number' .* type 'null'/);
      await code.shows(STATUS, /urlsense: Node$/m);
    },
    async "formats as Deno does"(code) {
      await code.open("edge/messy.ts");
      await code.attempt(() => code.command("Format Document"), CODE, /list = \['a'\];/);
    },
  },
);
