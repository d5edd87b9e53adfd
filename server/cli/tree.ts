/** Prints a module's dependencies, for `info --tree`. */
import path from "node:path";
import { Problem } from "../../shared/base/problem.ts";
import { readFolder, statOf } from "../../shared/files/read.ts";
import type { Module } from "../../shared/modules/module.ts";
import { sourcesOf } from "../../shared/pages/assets.ts";
import { isPage, type Page, readPage } from "../../shared/pages/page.ts";
import { releaseName } from "../../shared/resolve/npm-packages.ts";
import type { Resolution } from "../../shared/resolve/resolution.ts";
import type { Resolver } from "../../shared/resolve/resolver.ts";
import type { Project } from "../../shared/workspace/project.ts";
import { count, EXIT, paint, print, safe, sizeText } from "./terminal.ts";

/** Returns, for each of a module's imports, the module with its code, the module with its types, and its problem. */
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

/** Resolves the `src` of a page's scripts, and the imports of its inline modules. */
function scriptResolutions(resolver: Resolver, page: Page, referrer: Module): Resolution[] {
  const { disk, modules } = resolver.sources;
  const inline = modules
    .ofPage(page.file)
    .flatMap((script) => resolver.importsOf(script).map((each) => resolver.resolve(each, script)));
  const all = [...sourcesOf(disk, page).map((specifier) => resolver.resolve({ specifier }, referrer)), ...inline];
  return all.filter(({ problem }) => !page.isTemplate || problem?.code !== "no-local");
}

export function dependencyList(project: Project, root: Module): Record<string, string[]> {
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

export function drawTree(project: Project, root: Module): void {
  // An npm package is counted once, whichever of its files are imported, so its key here is its folder.
  const sizes = new Map<Module | string, number>();
  let [packages, problems, hasRepeats] = [0, 0, false];
  const stack: { item: Module | Problem; branch: string; indent: string }[] = [
    { item: root, branch: "\n", indent: "" },
  ];
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { item, branch, indent } = next;
    if (item instanceof Problem) {
      print(branch + paint(item.severity === "error" ? "red" : "yellow", safe(`${item.code}: ${item.message}`)));
      if (item.severity === "error") process.exitCode = EXIT.problems;
      problems++;
      continue;
    }
    const owner = project.resolver.locator.npm.packageOf(item);
    const name = branch + safe(owner ? releaseName(owner) : item.url);
    if (sizes.has(owner?.folder ?? item)) {
      hasRepeats = true;
      print(name + paint("dim", " *"));
      continue;
    }
    const size = owner
      ? sizeOfFolder(owner.folder)
      : Buffer.byteLength(item.text) || (statOf(item.storedAt ?? item.file)?.size ?? 0);
    sizes.set(owner?.folder ?? item, size);
    if (owner) packages++;
    print(name + paint("dim", ` (${sizeText(size)})`));
    for (const [index, child] of (owner ? [] : importsOf(project, item)).toReversed().entries())
      stack.push({
        item: child,
        branch: `${indent}${index ? "├─" : "└─"} `,
        indent: `${indent}${index ? "│ " : "  "} `,
      });
  }
  const counts = [count(sizes.size - packages, "module"), ...(packages ? [count(packages, "npm package")] : [])];
  const total = [...sizes.values()].reduce((sum, size) => sum + size, 0);
  print(`\n${counts.join(" and ")}, ${sizeText(total)}${problems ? `, ${count(problems, "problem")}` : ""}`);
  if (hasRepeats) print(paint("dim", "* Already shown above, with its imports."));
  if (packages) print(paint("dim", "An npm package's size does not include its dependencies."));
}

function sizeOfFolder(folder: string): number {
  return readFolder(folder).reduce((sum, entry) => {
    const inner = path.join(folder, entry.name);
    if (entry.isDirectory()) return entry.name === "node_modules" ? sum : sum + sizeOfFolder(inner);
    return sum + (statOf(inner)?.size ?? 0);
  }, 0);
}
