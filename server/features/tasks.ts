import path from "node:path";
import { asObject, asString } from "../../shared/base/json.ts";
import { listAllFiles } from "../../shared/files/list-all-files.ts";
import type { Task } from "../../shared/protocol/lsp-extensions.ts";
import { readJsonFile } from "../../shared/syntax/json-file.ts";
import { denoToRun } from "../base/deno-binary.ts";
import type { Snapshot } from "./snapshot.ts";

/** Returns the tasks of each `deno.json` in the workspace, except in folders that git ignores or urlsense skips. */
export function tasks({ workspace }: Snapshot): Task[] {
  const { discovery, disk } = workspace;
  const roots = workspace.folders.map((folder) => folder.path);
  const files = listAllFiles(
    roots,
    (folder, isIgnored) => !isIgnored && !discovery.skipsFolder(folder) && !workspace.isInCacheFolders(folder),
  );
  const configs = (files ?? roots.flatMap((root) => ["deno.json", "deno.jsonc"].map((name) => path.join(root, name))))
    .filter((file) => /^deno\.jsonc?$/.test(path.basename(file)) && !workspace.urlOf(file))
    .flatMap((file) => readJsonFile(disk.stat(file)) ?? []);
  return configs.flatMap(({ file, value }) => {
    const deno = denoToRun(discovery.settingsFor(file));
    // Skip names that Deno would read as a flag, or that VS Code would expand as a variable.
    const named = Object.entries(asObject(value.tasks)).filter(([name]) => !/^-|\$\{/.test(name));
    return named.map(([name, task]) => ({
      name,
      description: asString(task) ?? asString(asObject(task).description) ?? asString(asObject(task).command) ?? "",
      cwd: path.dirname(file),
      run: typeof deno === "string" ? [deno, "task", name] : deno,
    }));
  });
}
