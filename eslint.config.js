import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import layerOrder from "./scripts/eslint/layer-order.js";
import noImportCircles from "./scripts/eslint/no-import-circles.js";

/** Limits besides the order in layers.js. For a file that several of these match, the last one counts. */
const mustNotImport = (files, ...patterns) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: patterns.map(([regex, message]) => ({ regex, message })) }] },
});

const VS_CODE = ["^vscode(-languageclient.*)?$|/client/", "Only client/ knows VS Code."];
const LSP = ["^vscode-", "shared/ does not know LSP."];
const COMPILER = ["^typescript", "shared/ does not know the TypeScript compiler."];

export default defineConfig(
  { ignores: ["dist/", ".scratch/", "client/dist/", "examples/{hello,platforms}/", "examples/coffeescript/main.ts"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.recommended],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { own: { rules: { "layer-order": layerOrder, "no-import-circles": noImportCircles } } },
    rules: {
      "own/no-import-circles": "error",
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
    },
  },
  { files: ["{shared,server}/**/*.ts"], rules: { "own/layer-order": "error" } },
  mustNotImport(["shared/**"], VS_CODE, LSP, COMPILER),
  mustNotImport(["shared/syntax/scan-parser.ts"], VS_CODE, LSP),
  mustNotImport(["server/**"], VS_CODE),
  mustNotImport(["server/{analysis,edits,packages,features,service,lsp}/**"], VS_CODE, [
    "/engine/(native|classic)/|^typescript",
    "Use the Engine interface in server/engine/engine.ts, so that the code works with either engine.",
  ]),
  {
    files: ["server/{analysis,features,service,lsp}/**"],
    // Completion items are the editor's to insert, and change only the word that is being typed.
    ignores: ["server/features/completion.ts", "server/features/specifiers/completion.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: "ObjectExpression > Property[key.name=/^(newText|documentChanges)$/]",
          message: "An edit leaves the server through server/edits/workspace-edit-builder.ts.",
        },
      ],
    },
  },
  mustNotImport(
    ["client/**"],
    [
      "/server/|/shared/(?!protocol/)|^typescript(?!-native/vscode$)",
      "The client knows neither resolution nor the cache.",
    ],
  ),
);
