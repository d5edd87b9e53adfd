import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import noImportCircles from "./scripts/eslint/no-import-circles.js";

/** What a folder must not know. docs/architecture.md gives the reasons. */
const mustNotImport = (files, ...patterns) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: patterns.map(([regex, message]) => ({ regex, message })) }] },
});

const VS_CODE = ["^vscode(-languageclient.*)?$|/client/", "Only client/ knows VS Code."];
const LSP = ["^vscode-|/server/", "shared/ knows neither LSP nor the server."];
const COMPILER = ["^typescript", "shared/ does not know the TypeScript compiler."];

export default defineConfig(
  { ignores: ["dist/", ".scratch/", "client/dist/", "examples/{hello,platforms}/", "examples/coffeescript/main.ts"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.recommended],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { own: { rules: { "no-import-circles": noImportCircles } } },
    rules: {
      "own/no-import-circles": "error",
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
    },
  },
  mustNotImport(["shared/**"], VS_CODE, LSP, COMPILER),
  mustNotImport(["shared/syntax/scan-parser.ts"], VS_CODE, LSP),
  mustNotImport(["shared/cache/**", "shared/files/**"], VS_CODE, LSP, COMPILER, [
    "/(download|resolve|graph|config)/",
    "The cache stores bytes by URL, and knows nothing of downloads or modules.",
  ]),
  mustNotImport(["server/**"], VS_CODE),
  mustNotImport(["server/{analysis,edits,features,lsp}/**"], VS_CODE, [
    "/engine/(native|classic)/|^typescript",
    "Nothing above the seam knows which engine answers.",
  ]),
  mustNotImport(
    ["server/{analysis,edits,features,format}/**"],
    VS_CODE,
    ["/engine/(native|classic)/|^typescript", "Nothing above the seam knows which engine answers."],
    ["/lsp/", "A feature reads a snapshot, and knows nothing of the session or the connection."],
  ),
  {
    files: ["server/{analysis,features,lsp}/**"],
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
      "/server/|/shared/(?!protocol|settings)|^typescript(?!-native/vscode$)",
      "The client knows neither resolution nor the cache.",
    ],
  ),
);
