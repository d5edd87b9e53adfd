/**
 * The order of the source folders, lowest first. A file may import from its own folder and from those listed before it.
 * ESLint enforces this list, and fails for a source file that is in none of these folders.
 */
export const LAYERS = [
  // shared/ knows neither LSP nor the TypeScript compiler, so that the tsserver plugin can use all of it.
  ["shared/base", "URLs, spans, JSON, media types, limits, problems and change tracking, with no I/O"],
  ["shared/protocol", "the settings and the LSP extensions, which are all that the VS Code client imports"],
  ["shared/files", "paths, globs, the tracked view of the disk, and records cached between runs"],
  ["shared/syntax", "parsers from text to facts: imports, JSON, TOML, import maps, WebAssembly"],
  ["shared/pages", "HTML pages and server-side templates: their scripts, import maps and static files"],
  ["shared/hosts", "the known CDNs and registries, the package that a URL names, and each host's credentials"],
  ["shared/cache", "Deno's cache and vendor folders: from a URL to its bytes, and from a file back to its URL"],
  ["shared/config", "readers of deno.json, tsconfig.json, package.json, the lockfile and .npmrc; `ProjectConfig`"],
  ["shared/platforms", "one file for each platform: Supabase, Netlify, k6, Rails"],
  ["shared/modules", "a `Module` for each file, cache entry and data: URL"],
  ["shared/sources", "where modules may come from: the cache, the allowed hosts, and the downloads that failed"],
  ["shared/resolve", "from a specifier to a module, without waiting for anything"],
  ["shared/graph", "the module graph of a project, and what is wrong with its imports"],
  ["shared/specifiers", "from a module back to a specifier, and the candidates for auto-import"],
  ["shared/discovery", "which project a file is in, and that project's `ProjectConfig`"],
  ["shared/workspace", "the workspace and its projects, which follow the disk"],
  ["shared/download", "HTTP, and downloading what resolution found missing"],
  ["shared/packages", "where a file refers to a package, and which versions the package has"],
  ["shared/verify", "finding damage in Deno's cache and in urlsense's own"],

  ["server/base", "the log, and the files and programs of this installation"],
  ["server/text", "changes to a text by offset, and conversion to LSP's ranges and URIs"],
  ["server/format", "formatting as `deno fmt` does it"],
  ["server/plugin", "the TypeScript language service plugin, for any tsserver"],
  ["server/engine", "TypeScript 7 and TypeScript 6 behind one interface"],
  ["server/analysis", "open documents, programs for the engine, diagnostics, and searches across projects"],
  ["server/edits", "from an engine's edit to a safe LSP edit, or to a written file"],
  ["server/lint", "linting as `deno lint` does it, and the type-aware rules"],
  ["server/testing", "finding Deno's tests and running them"],
  ["server/packages", "planning and checking updates and migrations of packages"],
  ["server/compiler", "the compiler API, which is the package's library entry, and users' own compilers"],
  ["server/features", "one file or folder for each editor feature"],
  ["server/service", "the `Service`: all of the above, wired together with no editor and no terminal"],
  ["server/lsp", "the LSP server: it connects one editor to a `Service`"],
  ["server/cli", "the command line, one file for each command"],
];
