import path from "node:path";
import { defaultProjectConfig } from "../../shared/config/project-config.ts";
import { createModule, referrerAt } from "../../shared/modules/module.ts";
import { Resolver } from "../../shared/resolve/resolver.ts";
import { Project } from "../../shared/workspace/project.ts";
import { uriOfFile } from "../text/uris.ts";
import type { Analysis } from "./analysis.ts";

/** Gives the engine an empty Deno program to start on. It shares the parsed globals with the real ones. */
export async function warmUp(analysis: Analysis): Promise<void> {
  const { disk, sources } = analysis.workspace;
  const module = createModule({ ...referrerAt(path.resolve("/empty.ts")), text: "" });
  const resolver = new Resolver(sources, defaultProjectConfig(disk, "warm-up", "inferred", path.dirname(module.file)));
  await analysis.programs.engine.warmUp?.({
    program: analysis.programs.of(Project.ofModule(resolver, module)),
    method: "textDocument/foldingRange",
    params: { textDocument: { uri: uriOfFile(module.file) } },
    preferences: analysis.preferences.typescript,
  });
}
