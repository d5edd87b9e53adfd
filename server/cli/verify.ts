import type { Damage } from "../../shared/verify/damage.ts";
import { cacheDamage } from "../../shared/verify/cache.ts";
import { stateDamage } from "../../shared/verify/state.ts";
import { describeError } from "../../shared/problem.ts";
import { openWorkspace, type ProjectOptions } from "./context.ts";
import { commandLineReferrer } from "./entries.ts";
import { withProgress } from "./progress.ts";
import { count, EXIT, paint, print, printWarning, safe } from "./terminal.ts";

export async function verify(options: ProjectOptions & { fix?: boolean }): Promise<void> {
  const workspace = await openWorkspace(options);
  const { resolver } = commandLineReferrer(workspace).project;
  let [found, mended] = [0, 0];
  await withProgress(workspace.sources, async (downloader) => {
    // The state is checked second, since it follows from a cache that may just have been mended.
    for (const find of [() => cacheDamage(resolver, downloader), () => stateDamage(resolver, printWarning)]) {
      for (const damage of [...find()]) {
        const failure = options.fix ? await mend(damage) : undefined;
        found++;
        if (options.fix && failure === undefined) mended++;
        const outcome = !options.fix
          ? ""
          : failure === undefined
            ? paint("green", " Mended.")
            : paint("red", ` Not mended: ${safe(failure)}`);
        print(`${safe(damage.file)}: ${safe(damage.message)}${outcome}`);
      }
    }
  });
  const advice = options.fix ? `, ${mended} mended` : `. "urlsense verify --fix" mends what it can`;
  process.stderr.write(found ? `Found ${count(found, "problem")}${advice}.\n` : "Found no problems.\n");
  process.exitCode = found > mended ? EXIT.problems : EXIT.clean;
}

async function mend(damage: Damage): Promise<string | undefined> {
  try {
    return (await damage.mend()) ?? undefined;
  } catch (error) {
    return describeError(error);
  }
}
