import { Command, CommanderError, Option } from "commander";
import { describeError, errorCode } from "../../shared/base/problem.ts";
import { ENGINES } from "../../shared/protocol/settings.ts";
import { VERSION } from "../base/installation.ts";
import { describeCrash } from "../base/log.ts";
import { allowImportHint, withFlagValues } from "./arguments.ts";
import { EXIT, note, printError, safe, UsageError } from "./terminal.ts";

export async function run(argv: string[]): Promise<void> {
  // A program such as `head` may close the pipe before all output is written. That is not an error.
  process.stdout.on("error", (error) => process.exit(errorCode(error) === "EPIPE" ? process.exitCode : EXIT.problems));
  try {
    await commands().parseAsync(withFlagValues(argv));
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode ? EXIT.usage : EXIT.clean;
    else {
      printError(error instanceof UsageError || errorCode(error) ? describeError(error) : describeCrash(error));
      const hint = error instanceof UsageError && allowImportHint(argv, error.message);
      if (hint) note(safe(hint));
      process.exitCode = error instanceof UsageError ? EXIT.usage : EXIT.problems;
    }
  }
}

function commands(): Command {
  const program = new Command("urlsense")
    .description("Makes URL, jsr: and npm: imports work like local ones, in editors and in the terminal.")
    .version(VERSION)
    // Commander needs a space before a flag's value in its declaration, but `--reload=…` must be typed without one.
    .configureHelp({ optionTerm: ({ flags }) => flags.replace(/ \[=(\w+)\]/, "[=<$1>]") })
    .showHelpAfterError(`Run "urlsense --help" for the usage.`)
    .exitOverride();
  const engine = new Option(
    "--engine <name>",
    "native for TypeScript 7, classic for TypeScript 6, or auto (the default) for TypeScript 7 if it runs on this machine",
  ).choices(ENGINES);
  const format = new Option("--format <name>", "the output format")
    .choices(["text", "json", "github", "sarif"])
    .conflicts("json");
  const projectCommand = (usage: string, description: string) =>
    program
      .command(usage)
      .description(description)
      .option("--config <file>", "use this deno.json instead of the one found automatically")
      .option("--import-map <file>", "use this import map instead of the one found automatically")
      .option("--cached-only", "use only modules that are already cached, and download nothing")
      .option(
        "--allow-import [=hosts]",
        "also allow downloads from these hosts, as in --allow-import=a.com,b.com; without a value, allow all hosts",
      )
      .option(
        "--trust",
        "use the allowHosts, cacheDir and compilers settings from .vscode/settings.json, which are ignored by default",
      );

  program
    .command("lsp")
    .description("start the language server")
    .option("--stdio", "communicate over standard input and output (the default)")
    .action(async () => (await import("../lsp/server.ts")).startServer());
  projectCommand("check [paths...]", "type-check files and folders, and the local files that they import")
    .addOption(engine)
    .option("--watch", "check again whenever a file changes")
    .option("--json", "print the diagnostics as JSON")
    .addOption(format)
    .action(async (paths, options) => (await import("./check.ts")).check(paths, options));
  projectCommand("lint [paths...]", "lint files and folders with Deno's lint rules, skipping Node projects")
    .option("--fix", "apply the automatic fixes that do not change the code's behaviour")
    .option(
      "--type-aware",
      "also run the rules that need type information, such as no-floating-promises (unawaited promises)",
    )
    .option("--json", "print the lint diagnostics as JSON")
    .addOption(format)
    .action(async (paths, options) => (await import("./lint.ts")).lint(paths, options));
  program
    .command("fmt [paths...]")
    .description("format JavaScript, TypeScript, JSON and Markdown files like deno fmt")
    .option("--check", "print a diff instead of changing files, and exit with status 1 if any file is not formatted")
    .option("--config <file>", "use this deno.json instead of the one found automatically")
    .action(async (paths, options) => (await import("./fmt.ts")).fmt(paths, options));
  projectCommand(
    "outdated [paths...]",
    "list the packages that are outdated, yanked (withdrawn), deprecated, unpinned or loaded in two versions",
  )
    .option("--json", "print the packages as JSON, with the file and line of every use")
    .action(async (paths, options) => (await import("./outdated.ts")).outdated(paths, options));
  const changingCommand = (usage: string, description: string) =>
    projectCommand(usage, description)
      .addOption(engine)
      .option("--dry-run", "print a diff instead of changing files")
      .option("--force", "apply a change even if it causes new errors");
  changingCommand(
    "update [names...]",
    "update the named packages (such as zod or npm:zod; by default, all) to their newest compatible versions, unless that causes new type errors",
  )
    .option("--latest", "update to the latest versions, even if they are not semver-compatible")
    .addOption(
      new Option(
        "--pin",
        "add the version currently in use to unpinned imports, such as a URL with no exact version",
      ).conflicts("latest"),
    )
    .action(async (names, options) => (await import("./change-packages.ts")).update(names, options));
  changingCommand(
    "migrate [paths...]",
    "replace CDN URLs with npm: specifiers and deno.land/std URLs with jsr: specifiers, unless that causes new type errors",
  ).action(async (paths, options) => (await import("./change-packages.ts")).migrate(paths, options));
  projectCommand(
    "cache [paths-or-urls...]",
    "download the dependencies of files, folders or URLs into Deno's cache (default: the current folder)",
  )
    .addOption(
      new Option(
        "--reload [=prefixes]",
        "download cached modules again: all of them, or only the URLs and packages that start with these prefixes",
      ).conflicts("cachedOnly"),
    )
    .action(async (entries, options) => (await import("./cache.ts")).cache(entries, options));
  projectCommand(
    "info [url-or-file]",
    "show the cached file for a URL, or the URL of a cached file; without an argument, show the cache folders and configuration in use",
  )
    .addOption(engine)
    .option("--json", "print the information as JSON")
    .option("--tree", "print the dependency tree")
    .action(async (entry, options) => (await import("./info.ts")).info(entry, options));
  projectCommand(
    "verify",
    "check Deno's cache and urlsense's cache folder for damaged files, and for modules that do not match the lockfile",
  )
    .option("--fix", "download or rebuild damaged files, and delete those that cannot be repaired")
    .action(async (options) => (await import("./verify.ts")).verify(options));
  program
    .command("clean")
    .description("empty urlsense's cache folder, which is rebuilt when needed; downloaded modules stay in Deno's cache")
    .action(async () => (await import("./clean.ts")).clean());
  const compilerOptions = new Option(
    "--compiler-options <json>",
    "compiler options as JSON, which override the project's options",
  );
  projectCommand("compile <entry>", "type-check a module and compile it and all its dependencies to JavaScript")
    .addOption(engine)
    .addOption(compilerOptions)
    .option("--out-dir <folder>", "write the files to this folder instead of printing them as JSON")
    .action(async (root, options) => (await import("./build.ts")).compileCommand(root, options));
  projectCommand("bundle <entry>", "type-check a module and bundle it with all its dependencies into one ES module")
    .addOption(engine)
    .addOption(compilerOptions)
    .option("--minify", "minify the bundle")
    .option("-o, --out-file <file>", "write the bundle to this file instead of printing it")
    .action(async (root, options) => (await import("./build.ts")).bundleCommand(root, options));
  return program;
}
