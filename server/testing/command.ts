import path from "node:path";
import { sectionsOf } from "../../shared/config/deno-tools.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";

/**
 * Returns the arguments of `deno test` for a file, without the file itself, and the folder to run Deno in. With
 * `names`, only the tests of those names run.
 */
export function testArguments(
  { discovery }: Workspace,
  file: string,
  names?: string[],
): { args: string[]; cwd: string } {
  const settings = discovery.settingsFor(file);
  const deno = discovery.denoConfigFor(file);
  const configs = deno ? [deno.workspace.root, deno.denoJson] : [];
  const hasPermissions = deno && sectionsOf(deno, "test").some(({ permissions }) => permissions !== undefined);
  const own = settings.testArgs.length
    ? settings.testArgs
    : [hasPermissions ? "--permission-set" : "--allow-all", "--no-check"];
  // Pass `--import-map` if the `importMap` setting or a platform has selected a map that Deno would not find by itself.
  const map = discovery
    .assignmentOf(file)
    .config.importMapFiles.find((each) => !/^deno\.jsonc?$/.test(path.basename(each.file)));
  const needsImportMapFlag =
    map && !configs.some((denoJson) => denoJson.value.importMap !== undefined || denoJson.file === map.file);
  const unlessGiven = (flag: string, value: string | false | undefined) =>
    value && !own.some((each) => each.split("=")[0] === flag) ? [`${flag}=${value}`] : [];
  const exactly = names?.map((name) => name.replace(/[\\.+*?()|[\]{}^$]/g, "\\$&")).join("|");
  return {
    args: [
      ...unlessGiven("--config", deno?.denoJson.file),
      ...unlessGiven("--import-map", needsImportMapFlag && map.file),
      ...(names ? [`--filter=/^(?:${exactly})$/`] : []),
      ...own,
    ],
    cwd: deno ? path.dirname(deno.workspace.root.file) : settings.path,
  };
}
