import { describeError } from "../../shared/base/problem.ts";
import { cacheDamage } from "../../shared/verify/cache.ts";
import type { CheckCounts, Damage, Repair } from "../../shared/verify/damage.ts";
import { stateDamage } from "../../shared/verify/state.ts";
import { openWorkspace, type ProjectOptions } from "./context.ts";
import { commandLineReferrer } from "./entries.ts";
import { withProgress } from "./progress.ts";
import { count, EXIT, note, paint, print, printWarning, safe } from "./terminal.ts";
import { failOnUnreadFiles, isOptionalConfiguration } from "./unread-files.ts";

export async function verify(options: ProjectOptions & { fix?: boolean }): Promise<void> {
  const workspace = await openWorkspace(options);
  const { resolver } = commandLineReferrer(workspace).project;
  const counts: CheckCounts = { entries: 0, hashed: 0, packages: 0, copies: 0 };
  const repairs: (Repair | undefined)[] = [];
  await withProgress(workspace.sources, async (downloader) => {
    // urlsense's cache folder is checked second, because it is derived from Deno's cache, which may just have been
    // fixed.
    for (const find of [
      () => cacheDamage(resolver, downloader, counts),
      () => stateDamage(resolver, printWarning, counts),
    ]) {
      for (const damage of [...find()]) {
        const result = options.fix ? await repair(damage) : undefined;
        repairs.push(result);
        const { name, file, message } = damage;
        print(`${safe(name ?? file)}: ${safe(message)}${result ? outcomeOf(result) : ""}`);
        if (name) print(paint("dim", `  ${safe(file)}`));
      }
    }
  });
  const { entries, hashed, packages, copies } = counts;
  note(
    `Checked ${count(entries, "cached URL")} (${hashed} had a hash to compare with), the manifests of ${count(packages, "npm package")} and ${count(copies, "read-only file")}.`,
  );
  const [fixed, removed] = ["fixed", "removed"].map((kind) => repairs.filter((each) => each === kind).length);
  const remaining = repairs.length - fixed! - removed!;
  const advice = options.fix
    ? `: ${fixed} fixed, ${removed} removed, ${remaining} not fixed`
    : `. To repair the cache, run "urlsense verify --fix"`;
  note(repairs.length ? `Found ${count(repairs.length, "problem")}${advice}.` : "Found no problems.");
  process.exitCode = remaining ? EXIT.problems : EXIT.clean;
  failOnUnreadFiles(workspace.disk, isOptionalConfiguration);
}

function outcomeOf(result: Repair): string {
  if (result === "fixed") return paint("green", " Fixed.");
  if (result === "removed") return paint("yellow", " Removed. It will be restored if it is needed.");
  return paint("red", ` Not fixed: ${safe(result.failure)}`);
}

async function repair(damage: Damage): Promise<Repair> {
  try {
    return await damage.repair();
  } catch (error) {
    return { failure: describeError(error) };
  }
}
