// A workload is a project to measure on: `use(body)` calls `body(sandbox, { entry, title })` with its cache filled.
import fs from "node:fs";
import path from "node:path";
import { REPOSITORY } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";
import { serveGraph } from "./generated-graph.js";
import { servePackage } from "./package-sources.js";

/** An app on the TypeScript sources of rxjs and zod. */
export function realPackages() {
  return served("rxjs and zod", (sandbox) => {
    const app = fs.readFileSync(path.join(REPOSITORY, "test", "bench", "app.txt"), "utf8");
    return app.replace(/<(rxjs|zod)>/g, (_, name) => servePackage(sandbox, name));
  });
}

export function generatedGraph(modules) {
  return served("a generated graph", (sandbox) => serveGraph(sandbox, modules));
}

/** Anyone's project. It is copied, because Deno writes a lockfile and the check needs an error on disk. */
export function userWorkspace({ workspace, cache, entry }) {
  // npm runs scripts from the package's root, wherever the person stood.
  const resolve = (folder) => path.resolve(process.env.INIT_CWD ?? ".", folder);
  const use = (body) =>
    Sandbox.use(
      (sandbox) => {
        fs.cpSync(resolve(workspace), sandbox.workspace, { recursive: true, verbatimSymlinks: true });
        // Its cache files packages under the user's registries. The sandbox's proxy still lets nothing out.
        sandbox.env.JSR_URL = process.env.JSR_URL;
        sandbox.env.NPM_CONFIG_REGISTRY = process.env.NPM_CONFIG_REGISTRY;
        return body(sandbox, { entry, title: path.join(workspace, entry) });
      },
      { denoDir: resolve(cache) },
    );
  return { use };
}

/** `serve` puts the modules on the sandbox's host, and returns the app's text. */
function served(name, serve) {
  const use = (body) =>
    Sandbox.use(async (sandbox) => {
      sandbox.write("deno.json", `{ "lock": false }`);
      sandbox.write("main.ts", serve(sandbox));
      await sandbox.deno("cache", "--allow-import", "main.ts");
      const modules = new Set(sandbox.hosts.A.requests.map(({ url }) => url)).size;
      return body(sandbox, { entry: "main.ts", title: `${name}, ${modules.toLocaleString("en")} remote modules` });
    });
  return { use };
}
