import { Command, CommanderError, Option } from "commander";
import { describeError, errorCode } from "../../shared/base/problem.ts";
import { ENGINES } from "../../shared/protocol/settings.ts";
import { VERSION } from "../base/installation.ts";
import { describeCrash } from "../base/log.ts";
import { hintAtHost, withFlagValues } from "./arguments.ts";
import { EXIT, note, printError, safe, UsageError } from "./terminal.ts";

export async function run(argv: string[]): Promise<void> {
  // A program such as `head` may close the pipe before all output is written. That is not an error.
  process.stdout.on("error", (error) => process.exit(errorCode(error) === "EPIPE" ? process.exitCode : EXIT.problems));
  try {
    await commands().parseAsync(withFlagValues(argv));
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode ? EXIT.wrongCall : EXIT.clean;
    else {
      printError(error instanceof UsageError || errorCode(error) ? describeError(error) : describeCrash(error));
      const hint = error instanceof UsageError && hintAtHost(argv, error.message);
      if (hint) note(safe(hint));
      process.exitCode = error instanceof UsageError ? EXIT.wrongCall : EXIT.problems;
    }
  }
}

function commands(): Command {
  const program = new Command("urlsense")
    .description("Makes URL, jsr: and npm: imports work like local ones, in editors and in the terminal.")
    .version(VERSION)
    .showHelpAfterError(`Run "urlsense --help" for the usage.`)
    .exitOverride();
  const engine = new Option("--engine <name>", "which TypeScript checks").choices(ENGINES);
  const format = new Option("--format <name>", "how to print what is found")
    .choices(["text", "json", "github", "sarif"])
    .conflicts("json");
  const projectCommand = (usage: string, description: string) =>
    program
      .command(usage)
      .description(description)
      .option("--config <file>", "the deno.json to use")
      .option("--import-map <file>", "the import map to use")
      .option("--cached-only", "download nothing")
      .option(
        "--allow-import [=hosts]",
        "download from these hosts too, separated by commas; from any host if none is given",
      )
      .option("--trust", "let .vscode/settings.json set allowHosts, cacheDir and compilers");

  program
    .command("lsp")
    .description("start the language server")
    .option("--stdio", "talk over standard input and output, which is the default")
    .action(async () => (await import("../lsp/server.ts")).startServer());
  projectCommand("check [paths...]", "type-check files and folders, and the local files that they import")
    .addOption(engine)
    .option("--watch", "check again whenever a file changes")
    .option("--json", "print the diagnostics as JSON")
    .addOption(format)
    .action(async (paths, options) => (await import("./check.ts")).check(paths, options));
  projectCommand("lint [paths...]", "lint files and folders by Deno's rules")
    .option("--fix", "apply the fixes that keep what the code does")
    .option("--type-aware", "also run the rules that need types, such as no-floating-promises")
    .option("--json", "print the findings as JSON")
    .addOption(format)
    .action(async (paths, options) => (await import("./lint.ts")).lint(paths, options));
  program
    .command("fmt [paths...]")
    .description("format scripts, JSON and Markdown as deno fmt does")
    .option("--check", "write nothing, show what would change, and exit with 1 if anything would")
    .option("--config <file>", "the deno.json to use")
    .action(async (paths, options) => (await import("./fmt.ts")).fmt(paths, options));
  projectCommand("outdated [paths...]", "list the packages that are behind, yanked, deprecated or unpinned")
    .option("--json", "print them as JSON, with every place that names each")
    .action(async (paths, options) => (await import("./outdated.ts")).outdated(paths, options));
  const changingCommand = (usage: string, description: string) =>
    projectCommand(usage, description)
      .addOption(engine)
      .option("--dry-run", "print the difference, and write nothing")
      .option("--force", "also make a change that brings new errors");
  changingCommand("update [names...]", "move packages to their newest compatible versions, if the code still checks")
    .option("--latest", "go beyond the compatible range")
    .addOption(new Option("--pin", "write the version in use wherever it floats").conflicts("latest"))
    .action(async (names, options) => (await import("./change-packages.ts")).update(names, options));
  changingCommand(
    "migrate [paths...]",
    "move CDN URLs to npm:, and deno.land's std to jsr:, if the code still checks",
  ).action(async (paths, options) => (await import("./change-packages.ts")).migrate(paths, options));
  projectCommand("cache [paths-or-urls...]", "download all that modules import; by default, for this folder")
    .addOption(
      new Option("--reload [=prefixes]", "download again what is cached: all, or the URLs that start so").conflicts(
        "cachedOnly",
      ),
    )
    .action(async (entries, options) => (await import("./cache.ts")).cache(entries, options));
  projectCommand("info [url-or-file]", "show a URL's file or a file's URL; alone, the folders and configuration in use")
    .addOption(engine)
    .option("--json", "print JSON")
    .option("--tree", "draw the dependencies")
    .action(async (entry, options) => (await import("./info.ts")).info(entry, options));
  projectCommand("verify", "check the cache, the index and the readable copies against each other and the lockfile")
    .option("--fix", "mend what can be mended")
    .action(async (options) => (await import("./verify.ts")).verify(options));
  program
    .command("clean")
    .description("remove the derived state; Deno's cache stays as it is")
    .action(async () => (await import("./clean.ts")).clean());
  const compilerOptions = new Option("--compiler-options <json>", "compiler options, over the project's own");
  projectCommand("compile <root>", "type-check a module and emit JavaScript for it and all that it imports")
    .addOption(engine)
    .addOption(compilerOptions)
    .option("--out-dir <folder>", "write the files there, in place of printing them as JSON")
    .action(async (root, options) => (await import("./build.ts")).compileCommand(root, options));
  projectCommand("bundle <root>", "type-check a module and emit one ES module with all that it imports")
    .addOption(engine)
    .addOption(compilerOptions)
    .option("--minify", "make it as short as can be")
    .option("-o, --out-file <file>", "write it there, in place of printing it")
    .action(async (root, options) => (await import("./build.ts")).bundleCommand(root, options));
  return program;
}
