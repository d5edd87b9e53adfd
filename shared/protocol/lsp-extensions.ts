/** What the VS Code client, the server and the plugin say to each other beyond standard LSP. */

export const COMMANDS = {
  /** Takes `[specifiers, referrerUri]`. With no specifiers, it downloads all that the referrer imports. */
  cache: "urlsense.cache",
  /** Takes `[host, referrerUri]`. The server allows the host until it exits; a client may store it. */
  allowHost: "urlsense.allowHost",
  /** Takes `[uri, names]`: a test's name, then those of its steps down to the one that is meant. */
  runTest: "urlsense.runTest",
  /** Takes `[change, name, uri]`, with the package's name and any file of the project. It asks the editor to apply an edit. */
  changePackage: "urlsense.changePackage",
} as const;

export const PACKAGE_CHANGES = ["compatible", "latest", "pin", "migrate"] as const;
export type PackageChange = (typeof PACKAGE_CHANGES)[number];

/** A client's own command, with the arguments of `runTest`. */
export const DEBUG_TEST = "urlsense.debugTest";
/** VS Code's command, which other editors have taken over. Takes `[uri, position, locations]`. */
export const SHOW_REFERENCES = "editor.action.showReferences";

/** The endings of the files that are read as pages: HTML, and servers' templates for it. */
export const PAGE_ENDINGS = "html htm erb blade.php hbs jinja jinja2 j2 njk twig liquid ejs gohtml gotmpl tmpl".split(
  " ",
);

/** `capabilities.experimental.urlsense` of a client. */
export interface ClientFeatures {
  /** Another TypeScript service runs beside us, so we answer only for the files that we own. */
  ownedFilesOnly?: boolean;
  /** That service cannot load our plugin, so we also own the files of its projects that have remote imports. */
  withoutPlugin?: boolean;
  statusNotification?: boolean;
  /** It has the command `DEBUG_TEST`. */
  debugsTests?: boolean;
}

/** Sent when the engine, the downloads or the dependencies have changed. */
export const STATUS = "urlsense/status";
export interface Status {
  engine: "native" | "classic";
  downloads?: { done: number; total: number };
}

/** Takes `{ parent?: string }`, an earlier item's `id`, and returns the items below it. */
export const DEPENDENCIES = "urlsense/dependencies";
export interface DependencyItem {
  id: string;
  kind: "project" | "package" | "module" | "missing";
  label: string;
  description?: string;
  /** Plain text. */
  tooltip?: string;
  uri?: string;
  /** For a package that is behind: the arguments of `changePackage`. */
  update?: [PackageChange, string, string];
  hasChildren: boolean;
}

/** Takes `{ uri }`. */
export const DOCUMENT_INFO = "urlsense/documentInfo";
export interface DocumentInfo {
  isOwned: boolean;
  /** For a remote module. */
  url?: string;
  /** For a file of the user's. `reason` ends the sentence "The file is in this project because …". */
  project?: { name: string; reason: string };
}

/** Returns the URIs of the files that `deno test` would run. */
export const TEST_FILES = "urlsense/testFiles";

/** Takes `{ uri }`, and returns the tests whose names can be read in the file's text. */
export const TESTS = "urlsense/tests";
export interface Test {
  name: string;
  range: Record<"start" | "end", { line: number; character: number }>;
  steps: Test[];
}

/** Runs a file's tests with the user's Deno. A client sends this only when the user asks, in a workspace that they trust. */
export const RUN_TESTS = "urlsense/runTests";
export interface TestRunParams {
  /** Comes back with the run's output. */
  id: number;
  uri: string;
  /** Without these, all tests of the file. Deno cannot run a step alone. */
  names?: string[];
  /** Deno waits for a debugger. */
  debug?: boolean;
}
export interface TestRun {
  results: TestResult[];
  /** What went wrong outside of any test, such as an import that fails. */
  failure?: string;
}
export interface TestResult {
  /** Those of the test and of each step down to this one. */
  names: string[];
  outcome: "passed" | "failed" | "skipped";
  milliseconds: number;
  message?: string;
  /** Where in the file it failed, counted from 0. */
  line?: number;
}

export const TEST_OUTPUT = "urlsense/testOutput";
export interface TestOutput {
  id: number;
  text: string;
  /** Set once, when Deno waits for a debugger on this port of loopback. */
  debuggerPort?: number;
}

export const TASKS = "urlsense/tasks";
export interface Task {
  name: string;
  description: string;
  /** The folder of its `deno.json`. */
  cwd: string;
  /** The program and its arguments, or why there is none. */
  run: string[] | { problem: string };
}

/** What an editor may tell the tsserver plugin. In a tsconfig, the plugin's entry takes the settings directly. */
export interface PluginConfiguration {
  /** The server answers for the files that it owns, so tsserver must not. */
  silenceOwnedFiles?: boolean;
  settings?: unknown;
  folders?: { path: string; settings?: unknown; deno?: unknown }[];
}
