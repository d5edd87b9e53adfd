import { isPage, type Page, readPage } from "../../shared/config/page.ts";
import { sourcesOf } from "../../shared/config/page-assets.ts";
import { urlOfPath } from "../../shared/files/paths.ts";
import type { Module } from "../../shared/graph/module.ts";
import { Problem } from "../../shared/problem.ts";
import type { Project } from "../../shared/project.ts";
import { releaseName } from "../../shared/resolve/npm-packages.ts";
import { needsOf, type Resolution } from "../../shared/resolve/resolution.ts";
import type { Resolver } from "../../shared/resolve/resolver.ts";
import { isHttp } from "../../shared/url.ts";
import type { Workspace } from "../../shared/workspace.ts";
import { Documents } from "../analysis/documents.ts";
import { findNativeBinary } from "../engine/native/binary.ts";
import { VERSION } from "../installation.ts";
import { openWorkspace, pathOfArgument, type ProjectOptions } from "./context.ts";
import { commandLineReferrer, scriptsAt } from "./entries.ts";
import { EXIT, paint, print, printError, printJson, safe, UsageError } from "./terminal.ts";

type Options = ProjectOptions & { json?: boolean; tree?: boolean };

export async function info(entry: string | undefined, options: Options): Promise<void> {
  const workspace = await openWorkspace(options);
  if (entry === undefined) {
    if (options.tree) throw new UsageError("--tree needs a URL or a file.");
    return show(overview(workspace), options);
  }
  const file = pathOfArgument(entry);
  const exists = file !== undefined && workspace.disk.isFile(file);
  const isLocal = exists && !workspace.isCopy(file);
  const specifier = exists ? (workspace.urlOf(file) ?? urlOfPath(file)) : entry;
  if (exists && !isLocal && specifier.startsWith("file:"))
    return fail(`${entry} is damaged, or is no entry of the cache: it does not say its URL. Run "urlsense verify".`);
  const find = () => {
    const here = commandLineReferrer(workspace);
    const project = isLocal ? workspace.projectOf(file) : here.project;
    return {
      project,
      resolution: project.resolver.resolve({ specifier, attribute: "bytes" }, here.referrer, "runtime"),
    };
  };
  let { project, resolution } = find();
  if (file && !exists && !resolution.target && !needsOf(resolution).length)
    throw new UsageError(`There is no file ${entry}, and it is no URL or name in the import map.`);
  if (needsOf(resolution).length || options.tree) {
    const files = isLocal ? (isPage(file) ? scriptsAt(workspace, new Documents(workspace), [file]) : [file]) : [];
    await (
      await import("./cache.ts")
    ).download(workspace, files, isLocal ? remoteSources(workspace, file) : [specifier]);
    ({ project, resolution } = find());
  }
  const module = resolution.target;
  if (!module) return fail(resolution.problem?.message ?? `${entry} is built in, and has no file.`);
  workspace.sources.modules.materialize(module);
  const facts = {
    url: module.url,
    filepath: module.storedAt ?? module.file,
    readablePath: module.file,
    type: module.mediaType,
  };
  show(options.tree && options.json ? { ...facts, dependencies: dependencyList(project, module) } : facts, options);
  if (options.tree && !options.json) drawTree(project, module);
}

function remoteSources({ disk }: Workspace, file: string): string[] {
  return isPage(file) ? sourcesOf(disk, readPage(disk.stat(file))!).filter(isHttp) : [];
}

function overview(workspace: Workspace): Record<string, unknown> {
  const { scope } = commandLineReferrer(workspace).project;
  const { deno, state } = workspace.sources.folders;
  return {
    version: VERSION,
    engine: workspace.settings.engine !== "classic" && findNativeBinary() ? "native" : "classic",
    denoDir: deno,
    stateDir: state,
    config: scope.configFile ?? null,
    importMap: scope.importMapFiles.find(({ value }) => value.imports ?? value.scopes)?.file ?? null,
    lockfile: scope.lockfile?.file ?? null,
    vendor: scope.vendor?.folder ?? null,
  };
}

function show(facts: Record<string, unknown>, { json }: Options): void {
  if (json) return printJson(facts);
  for (const [name, value] of Object.entries(facts))
    print(`${paint("dim", `${name}:`.padEnd(14))}${safe(String(value ?? "none"))}`);
}

function fail(message: string): void {
  printError(message);
  process.exitCode = EXIT.problems;
}

/** The modules that one imports, the code first and then its types; and the imports that have a problem. */
function importsOf({ resolver }: Project, module: Module): (Module | Problem)[] {
  const page =
    module.origin === "local" && isPage(module.file) ? readPage(resolver.sources.disk.stat(module.file)) : undefined;
  const found = [
    ...(page ? scriptResolutions(resolver, page, module) : []),
    ...resolver.importsOf(module).map((each) => resolver.resolve(each, module)),
    ...(module.origin === "remote" ? [resolver.resolve({ specifier: module.url }, module)] : []),
  ];
  const all = found.flatMap(({ code, target, problem }) => [code, target, problem]);
  return [...new Set(all)].filter(
    (each): each is Module | Problem =>
      each !== undefined && each !== module && (each instanceof Problem || each.origin !== "generated"),
  );
}

/** What a page loads: by `src`, and by the imports of its inline modules. */
function scriptResolutions(resolver: Resolver, page: Page, referrer: Module): Resolution[] {
  const { disk, modules } = resolver.sources;
  const inline = modules
    .ofPage(page.file)
    .flatMap((script) => resolver.importsOf(script).map((each) => resolver.resolve(each, script)));
  const all = [...sourcesOf(disk, page).map((specifier) => resolver.resolve({ specifier }, referrer)), ...inline];
  return all.filter(({ problem }) => !page.isTemplate || problem?.code !== "no-local");
}

function dependencyList(project: Project, root: Module): Record<string, string[]> {
  const found = new Map<Module, string[]>([[root, []]]);
  for (const [module, urls] of found) {
    for (const imported of importsOf(project, module)) {
      if (imported instanceof Problem) continue;
      urls.push(imported.url);
      if (!found.has(imported)) found.set(imported, []);
    }
  }
  return Object.fromEntries([...found].map(([module, urls]) => [module.url, urls]));
}

/** A module that was drawn before is marked with a star, and not drawn again. */
function drawTree(project: Project, root: Module): void {
  const seen = new Set<Module>();
  const stack: { item: Module | Problem; branch: string; indent: string }[] = [
    { item: root, branch: "\n", indent: "" },
  ];
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { item, branch, indent } = next;
    if (item instanceof Problem) {
      print(branch + paint(item.severity === "error" ? "red" : "yellow", safe(`${item.code}: ${item.message}`)));
      if (item.severity === "error") process.exitCode = EXIT.problems;
      continue;
    }
    const owner = project.resolver.locator.npm.packageOf(item);
    print(branch + safe(owner ? releaseName(owner) : item.url) + (seen.has(item) ? paint("dim", " *") : ""));
    const children = seen.has(item) || owner ? [] : importsOf(project, item);
    seen.add(item);
    for (const [index, child] of children.toReversed().entries())
      stack.push({
        item: child,
        branch: `${indent}${index ? "├─" : "└─"} `,
        indent: `${indent}${index ? "│ " : "  "} `,
      });
  }
}
