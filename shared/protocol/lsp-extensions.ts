/** The commands and messages that the VS Code client, the server and the tsserver plugin use beyond standard LSP. */

export const COMMANDS = {
  /** Takes `[specifiers, referrerUri]`. If `specifiers` is empty, the server downloads all imports of the referrer. */
  cache: "urlsense.cache",
  /**
   * Takes `[host, referrerUri]`. The server allows the host until it exits. A client may save the host in its settings.
   */
  allowHost: "urlsense.allowHost",
  /** Takes `[uri, names]`, where `names` is the test's name followed by the names of the nested steps, if any. */
  runTest: "urlsense.runTest",
  /**
   * Takes `[change, name, uri]`, where `change` is one of `PACKAGE_CHANGES`, `name` is the package's name and `uri` is
   * any file of the project. The server asks the editor to apply the resulting edit.
   */
  changePackage: "urlsense.changePackage",
} as const;

export const PACKAGE_CHANGES = ["compatible", "latest", "pin", "migrate"] as const;
export type PackageChange = (typeof PACKAGE_CHANGES)[number];

/** A command that the client implements. It takes the same arguments as `runTest`. */
export const DEBUG_TEST = "urlsense.debugTest";
/** A VS Code command that other editors also implement. Takes `[uri, position, locations]`. */
export const SHOW_REFERENCES = "editor.action.showReferences";

/** The extensions of the files that are treated as web pages: HTML files and server-side HTML templates. */
export const PAGE_ENDINGS = "html htm erb blade.php hbs jinja jinja2 j2 njk twig liquid ejs gohtml gotmpl tmpl".split(
  " ",
);

/** What a client declares in `capabilities.experimental.urlsense`. */
export interface ClientFeatures {
  /**
   * The editor also runs another TypeScript service, and each file is handled by only one of the two. urlsense then
   * returns results only for its own files (`DocumentInfo.isOwned`).
   */
  ownedFilesOnly?: boolean;
  /**
   * The other TypeScript service cannot load our plugin, so the server also handles the files of Node projects that
   * have remote imports.
   */
  withoutPlugin?: boolean;
  statusNotification?: boolean;
  /** The client implements the command `DEBUG_TEST`. */
  debugsTests?: boolean;
}

/**
 * A notification that the server sends when its TypeScript version, the progress of downloads or the dependencies
 * change.
 */
export const STATUS = "urlsense/status";
export interface Status {
  engine: "native" | "classic";
  downloads?: { done: number; total: number };
}

/**
 * A request for one level of the dependency tree. Takes `{ parent?: string }`, where `parent` is the `id` of an item
 * from an earlier response, and returns that item's children.
 */
export const DEPENDENCIES = "urlsense/dependencies";
export interface DependencyItem {
  id: string;
  kind: "project" | "package" | "module" | "missing";
  label: string;
  description?: string;
  /** Plain text. */
  tooltip?: string;
  uri?: string;
  /** Set for an outdated package. These are the arguments of the `changePackage` command that updates it. */
  update?: [PackageChange, string, string];
  hasChildren: boolean;
}

/** A request that takes `{ uri }` and returns a `DocumentInfo`. */
export const DOCUMENT_INFO = "urlsense/documentInfo";
export interface DocumentInfo {
  /** Whether the server handles this file, rather than the editor's own TypeScript service. */
  isOwned: boolean;
  /** Set for a remote module: the URL that it was downloaded from. */
  url?: string;
  /** Set for the user's own files. `reason` completes the sentence "The file is in this project because …". */
  project?: {
    name: string;
    reason: string;
    /** The import map's file, as a path relative to the workspace folder, or its URL. Absent if there is none. */
    importMap?: string;
  };
}

/** Returns the URIs of the files that `deno test` would run. */
export const TEST_FILES = "urlsense/testFiles";

/** Takes `{ uri }`, and returns the tests whose names can be found in the file's source without running it. */
export const TESTS = "urlsense/tests";
export interface Test {
  name: string;
  range: Record<"start" | "end", { line: number; character: number }>;
  steps: Test[];
}

/**
 * Runs a file's tests with the user's Deno. A client must send this request only when the user asks for it, and only in
 * a trusted workspace.
 */
export const RUN_TESTS = "urlsense/runTests";
export interface TestRunParams {
  /** The server repeats this id in each `TestOutput` notification of the run. */
  id: number;
  uri: string;
  /** The top-level tests to run, since Deno cannot run a single step. If it is omitted, all tests of the file run. */
  names?: string[];
  /** If true, Deno waits for a debugger to attach before it runs the tests. */
  debug?: boolean;
}
export interface TestRun {
  results: TestResult[];
  /** An error that happened outside of any test, such as a failed import. */
  failure?: string;
}
export interface TestResult {
  /** The path of names from the top-level test down to this test or step. */
  names: string[];
  outcome: "passed" | "failed" | "skipped";
  milliseconds: number;
  message?: string;
  /** The zero-based line of the test file at which the test failed. */
  line?: number;
}

export const TEST_OUTPUT = "urlsense/testOutput";
export interface TestOutput {
  id: number;
  text: string;
  /** Set in one notification of a debug run, when Deno is waiting for a debugger on this loopback port. */
  debuggerPort?: number;
}

export const TASKS = "urlsense/tasks";
export interface Task {
  name: string;
  description: string;
  /** The folder of the `deno.json` that defines the task. */
  cwd: string;
  /** The executable and its arguments, or the reason why the task cannot be run. */
  run: string[] | { problem: string };
}

/**
 * The configuration that an editor may send to the tsserver plugin. In a `tsconfig.json`, the settings are written
 * directly in urlsense's entry in `plugins` instead.
 */
export interface PluginConfiguration {
  /** If true, tsserver returns no results for the files that the server handles, so that nothing appears twice. */
  silenceOwnedFiles?: boolean;
  settings?: unknown;
  folders?: { path: string; settings?: unknown; deno?: unknown }[];
}
