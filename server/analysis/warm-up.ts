import path from "node:path";
import { defaultProjectConfig } from "../../shared/config/project-config.ts";
import { createModule, referrerAt } from "../../shared/modules/module.ts";
import { Resolver } from "../../shared/resolve/resolver.ts";
import { Project } from "../../shared/workspace/project.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { uriOfFile } from "../text/uris.ts";
import type { Preferences } from "./preferences.ts";
import type { Programs } from "./programs.ts";

/** Starts TypeScript on an empty Deno program, so that the real programs can reuse the parsed global declarations. */
export async function warmUp(
  { disk, sources }: Workspace,
  programs: Programs,
  preferences: Preferences,
): Promise<void> {
  const module = createModule({ ...referrerAt(path.resolve("/empty.ts")), text: "" });
  const resolver = new Resolver(sources, defaultProjectConfig(disk, "warm-up", "inferred", path.dirname(module.file)));
  await programs.engine.warmUp?.({
    program: programs.of(Project.ofModule(resolver, module)),
    method: "textDocument/foldingRange",
    params: { textDocument: { uri: uriOfFile(module.file) } },
    preferences: preferences.typescript,
  });
}
