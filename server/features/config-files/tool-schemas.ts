/** The schemas of the sections of `deno.json` that configure one of Deno's commands. */
import { DENO_RULES, FURTHER_TYPE_AWARE_RULES, RULES_BY_TAG, TYPE_AWARE_RULES } from "../../lint/rule-names.ts";
import {
  closedGroup,
  either,
  flag,
  group,
  legacy,
  list,
  number,
  oneOf,
  type Schema,
  table,
  text,
} from "./schema-parts.ts";

const files = (verb: string) => ({
  include: list(`The files, folders and globs to ${verb}. The default is all files.`),
  exclude: list(`The files, folders and globs not to ${verb}. An entry that starts with ! includes its files again.`),
});
const legacyFiles = { files: legacy({ description: "Where Deno 1 had include and exclude." }) };

const scope = either(undefined, flag(), list());
const permission = (what: string, more = {}) =>
  either(
    `${what}: true for all, a list, or what to allow and to deny.`,
    flag(),
    list(),
    group(undefined, { allow: scope, deny: scope, ...more }),
  );
export const PERMISSION_SET = group(undefined, {
  all: flag("Allow everything."),
  read: permission("Reading files", { ignore: scope }),
  write: permission("Writing files"),
  import: permission("Importing from hosts"),
  env: permission("Environment variables", { ignore: scope }),
  net: permission("The network"),
  run: permission("Starting programs"),
  ffi: permission("Loading native libraries"),
  sys: permission("System information"),
});
const permissions = either(
  "What the code may do when the command gets -P: a set's name, or a set.",
  text(),
  PERMISSION_SET,
);

const RULES = [...DENO_RULES, ...TYPE_AWARE_RULES, ...FURTHER_TYPE_AWARE_RULES].sort();
const LINE_POSITION = "maintain sameLine nextLine";
const SORT_ORDER = "maintain caseSensitive caseInsensitive";

const FORMAT_OPTIONS = {
  useTabs: flag("Indent with tabs. The default is spaces."),
  lineWidth: number("The length at which lines are broken. The default is 80."),
  indentWidth: number("The columns of one indent. The default is 2."),
  singleQuote: flag("Prefer 'single' quotes. The default is double ones."),
  semiColons: flag("With false, semicolons are written only where they are needed."),
  proseWrap: oneOf("always never preserve", "Whether Markdown's paragraphs are rewrapped. The default is always."),
  quoteProps: oneOf("asNeeded consistent preserve", "When an object's keys get quotes."),
  newLineKind: oneOf("auto crlf lf system", "The line endings. With auto, a file keeps its own. The default is lf."),
  useBraces: oneOf("maintain whenNotSingleLine always preferNone", "When the body of an if or a loop gets braces."),
  bracePosition: oneOf(`${LINE_POSITION} sameLineUnlessHanging`, "Where an opening brace goes."),
  singleBodyPosition: oneOf(LINE_POSITION, "Where a body without braces goes."),
  nextControlFlowPosition: oneOf(LINE_POSITION, "Where else, catch and finally go."),
  operatorPosition: oneOf(LINE_POSITION, "Where an operator goes when its expression spans several lines."),
  trailingCommas: oneOf("never always onlyMultiLine", "When a list in a script ends with a comma."),
  "json.trailingCommas": oneOf("never always maintain jsonc", "When a list in JSON ends with a comma."),
  "jsx.bracketPosition": oneOf(LINE_POSITION, "Where the > of a multi-line opening tag goes."),
  "jsx.forceNewLinesSurroundingContent": flag("Always put an element's content on lines of its own."),
  "jsx.multiLineParens": oneOf("never prefer always", "When JSX of several lines gets parentheses."),
  "typeLiteral.separatorKind": oneOf("comma semiColon", "The separator between the members of an object type."),
  spaceAround: flag("Put spaces inside parentheses and brackets."),
  spaceSurroundingProperties: flag("Put spaces inside the braces of a one-line object. The default is true."),
  sortNamedImports: oneOf(SORT_ORDER, "How the names in an import are sorted."),
  sortNamedExports: oneOf(SORT_ORDER, "How the names in an export are sorted."),
  vueComponentCase: oneOf("ignore pascal-case kebab-case", "How components' tags are spelt in Vue files."),
  angularNextControlFlowSameLine: flag("Keep Angular's @else on the line of the brace before it."),
  useEditorConfig: flag("Take options that are not set here from .editorconfig. The default is true."),
};

const perSystem = (description: string, value: Schema) =>
  closedGroup(description, { macos: value, windows: value, linux: value });

export const TOOL_SECTIONS: Record<string, Schema> = {
  lint: closedGroup("Which files are linted, and by which rules.", {
    ...files("lint"),
    ...legacyFiles,
    rules: closedGroup("The rules to run: those of the tags, plus include, minus exclude.", {
      tags: list("Sets of rules. The default is the recommended ones.", Object.keys(RULES_BY_TAG)),
      include: list("Further rules to run.", RULES),
      exclude: list("Rules not to run.", RULES),
    }),
    plugins: list("Modules with further rules. Only deno lint runs them."),
    report: oneOf("pretty json compact", "How deno lint prints its findings."),
  }),
  fmt: closedGroup("Which files are formatted, and in what style.", {
    ...files("format"),
    ...legacyFiles,
    ...FORMAT_OPTIONS,
    options: legacy(closedGroup("Where Deno 1 had the formatting options.", FORMAT_OPTIONS)),
  }),
  test: closedGroup("Which files deno test runs, and how.", {
    ...files("test"),
    ...legacyFiles,
    permissions,
    sanitizeOps: flag("Fail a test that leaves an operation unfinished."),
    sanitizeResources: flag("Fail a test that leaves a file or a connection open."),
  }),
  bench: closedGroup("Which files deno bench runs.", { ...files("benchmark"), ...legacyFiles, permissions }),
  coverage: closedGroup("What test coverage is required.", {
    thresholds: closedGroup("The minimum coverage that passes, in percent.", {
      lines: number("The minimum line coverage."),
      branches: number("The minimum branch coverage."),
      functions: number("The minimum function coverage."),
    }),
  }),
  compile: closedGroup("What deno compile puts into an executable.", {
    include: list("Further modules, files and folders to embed."),
    exclude: list("Files and folders to leave out."),
    permissions,
  }),
  publish: either(
    "The files that go to JSR, or false for a package that is not published.",
    closedGroup(undefined, files("publish")),
    { const: false },
  ),
  tasks: table(
    "Commands by name, for deno task.",
    either(
      "A command for Deno's own shell.",
      text(),
      group(undefined, {
        command: text("A command for Deno's own shell."),
        description: text("Shown in the list of tasks."),
        dependencies: list("The tasks that run first."),
        files: list("The task's inputs. It is skipped while they stay the same."),
        output: list("The files that the task writes."),
        env: list("The environment variables that are inputs of the task."),
      }),
    ),
  ),
  deploy: group("The app on Deno Deploy, and how it is built.", {
    org: text("The organisation that owns the app."),
    app: text("The app's name."),
    framework: text("The framework whose presets are used."),
    install: text("The command that installs the dependencies."),
    build: text("The command that builds the app."),
    predeploy: text("A command that runs before a build goes live."),
    runtime: group("How the app is served.", {
      mode: oneOf("dynamic static", "Whether a script runs, or files are served."),
      entrypoint: text("The script to run."),
      args: list("The script's arguments."),
      cwd: text("The folder to run in, or to serve."),
      spa: flag("Serve index.html for unknown paths."),
    }),
    ...files("upload"),
  }),
  desktop: closedGroup("How deno desktop packs an app.", {
    app: closedGroup("How the operating system identifies the app.", {
      name: text("The app's name."),
      identifier: text("The app's identifier, such as com.example.app."),
      icons: perSystem("The app's icons, for each operating system.", {}),
      deepLinks: list("The URL schemes that the app opens."),
    }),
    backend: text("The backend that renders the app's windows.", { examples: ["webview", "cef"] }),
    output: perSystem("Where the result goes, for each system.", text()),
    release: closedGroup("Where updates come from.", { baseUrl: text("The URL under which releases are published.") }),
    errorReporting: closedGroup("Where crashes are reported.", { url: text("The URL that gets the reports.") }),
    macos: closedGroup("Settings for macOS only.", { codesignIdentity: text("The identity that signs the app.") }),
  }),
};
