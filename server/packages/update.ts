import { isPinnedBuild } from "../../shared/hosts/package-address.ts";
import { isUnpinned, rangeForVersion, type Release } from "../../shared/packages/versions.ts";
import type { ReferencedPackage, VersionedReference } from "./inventory.ts";
import type { Plan, ReferenceEdit, Skipped } from "./plan.ts";

export type Target = "compatible" | "latest" | "pin";

/** Plans the update or pinning of packages. The edits change only the version part of each reference. */
export function planUpdates(packages: ReferencedPackage[], target: Target): Plan {
  const plan: Plan = { steps: [], skipped: [] };
  for (const { name, uses } of packages) {
    const skip = (reason: string, references: VersionedReference[], more?: Partial<Skipped>) =>
      plan.skipped.push({ name, reason, references, ...more });
    const unknown = uses.filter(({ problem }) => problem);
    if (unknown[0]) {
      skip(`it could not be looked up. ${unknown[0].problem}`, unknown, { isFailure: true });
      continue;
    }
    const moves = uses.map((use) => ({
      use,
      to: use[target === "pin" ? "current" : target]!,
      range: rangeFor(use, target),
    }));
    const changing = moves.filter(({ use, range }) => range !== undefined && range !== use.address.range);
    const stuck = moves.filter(
      ({ use, to, range }) => range === undefined && to !== use.current && !isUnpinned(use.address),
    );
    const hashed = changing.filter(({ use }) => use.hasIntegrity || isPinnedBuild(use.address));
    if (hashed.length)
      skip(
        "the URL comes with a hash of its content. Change both by hand.",
        hashed.map(({ use }) => use),
      );
    else if (changing.some(({ use }) => use.isOverride))
      skip(
        "the import map replaces a file of this exact release. Change the entry's key and value by hand.",
        uses.filter(({ isOverride }) => isOverride),
      );
    else if (stuck.length)
      skip(
        "its range is more than an operator and a version. Change it by hand.",
        stuck.map(({ use }) => use),
      );
    else if (changing.length) {
      const listed = (all: string[]) => [...new Set(all)].join(", ");
      const [from, to] = [
        changing.map(({ use }) => use.address.range || "no version"),
        changing.map(({ range }) => range!),
      ];
      const edits = changing.map(({ use, range }) => editOf(use, range!));
      plan.steps.push({ name, choices: [{ title: `${name} ${listed(from)} → ${listed(to)}`, edits }] });
    }
  }
  return plan;
}

function rangeFor(use: VersionedReference, target: Target): string | undefined {
  const { address } = use;
  if (target !== "pin") return rangeForVersion(address, use[target] as Release);
  if (!isUnpinned(address)) return address.range;
  // A URL gets the exact version. An `npm:` or `jsr:` specifier gets a `^` range, as Deno's own tools write it, because
  // the lockfile already pins the exact version.
  return address.prefix ? use.current!.version : `^${use.current!.version}`;
}

function editOf(
  { file, start, specifier, address: { span, range }, followsImports, isNotImport }: VersionedReference,
  moved: string,
): ReferenceEdit {
  const isEscaped = specifier.slice(span.start, span.end).includes("%");
  const text = (range ? "" : "@") + (isEscaped ? encodeURIComponent(moved) : moved);
  const loads = specifier.slice(0, span.start).replace(/^\/\//, "https://") + text + specifier.slice(span.end);
  return {
    file,
    start: start + span.start,
    end: start + span.end,
    text,
    loads: (followsImports || isNotImport) && !/^https?:/.test(loads) ? undefined : loads,
  };
}
