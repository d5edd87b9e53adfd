import fs from "node:fs";
import path from "node:path";
import { parseObject } from "../../shared/base/json.ts";
import { describeError } from "../../shared/base/problem.ts";
import { textOf } from "../../shared/files/content.ts";
import { canonicalPath, isInside } from "../../shared/files/paths.ts";
import { sourceOf } from "../../shared/modules/module.ts";
import { type BuildRequest, bundleRoot, compileRoot } from "../compiler/build.ts";
import { emitMapOf, type EmittedFile } from "../compiler/emit.ts";
import type { Diagnostic } from "../compiler/library-types.ts";
import { type Options, readOptions } from "../compiler/options.ts";
import { RootError } from "../compiler/runtime-graph.ts";
import { assertPermitted, openWorkspace, pathOfArgument, type ProjectOptions } from "./context.ts";
import { printFindings } from "./findings.ts";
import { withProgress } from "./progress.ts";
import { count, EXIT, note, printError, printJson, safe, sizeText, TERMINAL_LOG, UsageError } from "./terminal.ts";

type BuildOptions = ProjectOptions & { compilerOptions?: string };

export async function compileCommand(root: string, options: BuildOptions & { outDir?: string }): Promise<void> {
  const built = await build(root, options, compileRoot);
  if (!built) return;
  const emitMap = emitMapOf(built.files);
  if (options.outDir === undefined) return printJson(emitMap);
  const folder = canonicalPath(options.outDir);
  const outputs = new Map(Object.entries(emitMap).map(([name, text]) => [path.join(folder, name), text]));
  if ([...outputs.keys()].some((file) => !isInside(folder, file)))
    throw new Error(`An output file would be written outside ${folder}.`);
  write(outputs, built.files);
  note(`Wrote ${count(outputs.size, "file")} to ${safe(options.outDir)}.`);
}

export async function bundleCommand(
  root: string,
  options: BuildOptions & { outFile?: string; minify?: boolean },
): Promise<void> {
  const built = await build(root, options, (request) => bundleRoot(request, options.minify));
  if (!built?.code) return;
  if (options.outFile === undefined) process.stdout.write(built.code);
  else write(new Map([[canonicalPath(options.outFile), built.code]]), built.files);
  note(
    `Wrote ${safe(options.outFile ?? "the bundle to standard output")} (${sizeText(Buffer.byteLength(built.code))}).`,
  );
}

/**
 * Runs a build and prints its diagnostics to standard error, because standard output is for the code. Returns undefined
 * if the root cannot be loaded.
 */
async function build<Built extends { diagnostics: Diagnostic[]; files: EmittedFile[] }>(
  rootName: string,
  flags: BuildOptions,
  run: (request: BuildRequest) => Promise<Built>,
): Promise<Built | undefined> {
  const options = compilerOptionsOf(flags.compilerOptions ?? "{}");
  const workspace = await openWorkspace(flags);
  const file = pathOfArgument(rootName);
  if (file) assertPermitted(file);
  if (file && !workspace.disk.isFile(file)) throw new UsageError(`There is no file ${rootName}.`);
  try {
    const built = await withProgress(workspace.sources, (downloader) =>
      run({ rootName, options, workspace, downloader, log: TERMINAL_LOG }),
    );
    const findings = built.diagnostics.map(({ reason, code, ...rest }) => ({ ...rest, code: reason ?? code }));
    const sourceOf = (name: string) =>
      path.isAbsolute(name)
        ? textOf(workspace.disk.stat(name))
        : built.files.find(({ unit }) => unit.module.url === name)?.unit.module.text;
    printFindings(findings, sourceOf, `Compiled ${count(built.files.length, "module")}`, process.stderr);
    if (findings.some(({ severity }) => severity === "error")) process.exitCode = EXIT.problems;
    return built;
  } catch (error) {
    if (!(error instanceof RootError)) throw error;
    printError(error.message);
    process.exitCode = EXIT.problems;
    return undefined;
  }
}

function compilerOptionsOf(json: string): Options {
  const given = parseObject(json);
  if (!given) throw new UsageError(`--compiler-options takes a JSON object, such as '{"target":"es2020"}'.`);
  try {
    return readOptions(given);
  } catch (error) {
    throw new UsageError(describeError(error), { cause: error });
  }
}

function write(outputs: Map<string, string>, inputs: EmittedFile[]): void {
  const overwritten = inputs.find(({ unit: { module } }) => outputs.has(sourceOf(module).file));
  if (overwritten)
    throw new UsageError(
      `The output would overwrite the source file ${overwritten.unit.module.file}. Choose another output path.`,
    );
  for (const [file, text] of outputs) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
  }
}
