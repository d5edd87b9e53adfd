import path from "node:path";
import { Problem } from "../base/problem.ts";
import { entryNames, listedPath, originFolders, OriginIndex } from "../cache/origin-index.ts";
import { stateRoot } from "../files/folders.ts";
import { permissionProblem, readBytes, readFolder, stampOf, statOf } from "../files/read.ts";
import type { Resolver } from "../resolve/resolver.ts";
import { abandonedIn, type CheckCounts, type Damage, removable, type Repair } from "./damage.ts";

/**
 * Finds the read-only copies and the URL indexes in urlsense's cache folder that disagree with Deno's cache. An index
 * that is only outdated is not reported, because it updates itself.
 */
export function* stateDamage(
  resolver: Resolver,
  warn: (message: string) => void,
  counts: CheckCounts,
): Generator<Damage> {
  const { deno, state } = resolver.sources.folders;
  yield* abandonedBelow(stateRoot(state));
  yield* copyDamage(resolver.sources.copies.folder, resolver, counts);
  const originIndex = new OriginIndex(deno, state, warn);
  for (const folder of originFolders(deno)) {
    const file = originIndex.indexFile(folder);
    if (!statOf(file)) continue;
    const index = originIndex.load(folder);
    const isCurrent = index?.stamp === stampOf(statOf(folder));
    const isRight = (name: string) => {
      const [indexed, actual] = [index?.paths.get(name), listedPath(deno, path.join(folder, name))];
      return indexed === actual || (!isCurrent && (indexed === undefined || actual === undefined));
    };
    if (!index || ![...index.paths.keys(), ...entryNames(folder)].every(isRight))
      yield removable(file, `The index of ${folder} is damaged, or does not match the entries.`);
  }
}

function* abandonedBelow(folder: string): Generator<Damage> {
  yield* abandonedIn(folder);
  for (const entry of readFolder(folder))
    if (entry.isDirectory() && !entry.name.endsWith(".tmp")) yield* abandonedBelow(path.join(folder, entry.name));
}

function* copyDamage(folder: string, resolver: Resolver, counts: CheckCounts): Generator<Damage> {
  const { copies, modules } = resolver.sources;
  for (const entry of readFolder(folder)) {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) yield* copyDamage(file, resolver, counts);
    if (entry.isDirectory() || entry.name.endsWith(".tmp")) continue;
    const url = copies.urlOf(file);
    counts.copies++;
    const module = url && (url.startsWith("data:") ? modules.ofData(url) : resolver.locator.load(url));
    if (!module || module instanceof Problem || module.file !== file)
      yield removable(file, "The read-only copy has no usable entry in Deno's cache.", url);
    else if (readBytes(file)?.toString() !== module.text) {
      const repair = (): Repair => {
        modules.materialize(module);
        return "fixed";
      };
      const message = permissionProblem(file) ?? "The read-only copy differs from its entry in Deno's cache.";
      yield { file, name: url, message, repair };
    }
  }
}
