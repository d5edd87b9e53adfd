// A workload is a project to measure on: `use(body)` calls `body(sandbox, { entry, others, title })` with its cache
// filled. `others` are further files to open.
import fs from "node:fs";
import path from "node:path";
import { REPOSITORY } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";
import { appOn, graphFiles, serveGraph } from "./generated-graph.js";
import { servePackage } from "./package-sources.js";

const MEMBER_FILES = 30;
const FUNCTION = `import { z } from "zod";
import { cors } from "../_shared/cors.ts";

const Body = z.object({ name: z.string() });
Deno.serve(async (request) => Response.json(Body.parse(await request.json()), { headers: cors }));
`;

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

/** A Deno workspace of the shape of denoland/std: members of a few dozen files, which import each other by name. */
export function largeWorkspace(size) {
  const use = (body) =>
    Sandbox.use((sandbox) => {
      const members = Array.from({ length: Math.ceil(size / MEMBER_FILES) }, (_, index) => `member${index}`);
      sandbox.write("deno.json", JSON.stringify({ lock: false, workspace: members.map((name) => `./${name}`) }));
      for (const [index, name] of members.entries()) {
        sandbox.write(
          `${name}/deno.json`,
          JSON.stringify({ name: `@bench/${name}`, version: "1.0.0", exports: "./part0/module0.ts" }),
        );
        for (const [file, text] of graphFiles(MEMBER_FILES - 1)) sandbox.write(`${name}/${file}`, text);
        sandbox.write(`${name}/app.ts`, appOn(`@bench/${members[(index + 1) % members.length]}`));
      }
      const [entry, ...others] = members.slice(0, 9).map((name) => `${name}/app.ts`);
      return body(sandbox, { entry, others, checked: ".", title: `a workspace of ${size.toLocaleString("en")} files` });
    });
  return { use };
}

/** Functions with a `deno.json` each, which share some code of their own and the sources of zod. */
export function supabaseFunctions(size) {
  const use = (body) =>
    Sandbox.use(async (sandbox) => {
      const zod = `${servePackage(sandbox, "zod")}/index.ts`;
      const folders = Array.from({ length: size }, (_, index) => `supabase/functions/function${index}`);
      sandbox.write(
        "supabase/functions/_shared/cors.ts",
        `export const cors = { "access-control-allow-origin": "*" };\n`,
      );
      for (const folder of folders) {
        sandbox.write(`${folder}/deno.json`, JSON.stringify({ lock: false, imports: { zod } }));
        sandbox.write(`${folder}/index.ts`, FUNCTION);
      }
      await sandbox.deno("cache", "--allow-import", zod);
      const [entry, ...others] = folders.slice(0, 9).map((folder) => `${folder}/index.ts`);
      return body(sandbox, { entry, others, config: `${folders[0]}/deno.json`, title: `${size} Supabase functions` });
    });
  return { use };
}

/** The user's own project. It is copied, because Deno writes a lockfile and the check needs an error on disk. */
export function userWorkspace({ workspace, cache, entry, others }) {
  // npm runs scripts in the package's root. `INIT_CWD` is the folder in which the user ran npm.
  const resolve = (folder) => path.resolve(process.env.INIT_CWD ?? ".", folder);
  const use = (body) =>
    Sandbox.use(
      (sandbox) => {
        fs.cpSync(resolve(workspace), sandbox.workspace, { recursive: true, verbatimSymlinks: true });
        // The user's cache stores packages by registry, so use the same registries. The sandbox's proxy still blocks
        // every outside request.
        sandbox.env.JSR_URL = process.env.JSR_URL;
        sandbox.env.NPM_CONFIG_REGISTRY = process.env.NPM_CONFIG_REGISTRY;
        return body(sandbox, { entry, others, title: path.join(workspace, entry) });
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
      const [app, others] = [serve(sandbox), [1, 2, 3, 4].map((number) => `other${number}.ts`)];
      for (const file of ["main.ts", ...others]) sandbox.write(file, app);
      await sandbox.deno("cache", "--allow-import", "main.ts");
      const modules = new Set(sandbox.hosts.A.requests.map(({ url }) => url)).size;
      return body(sandbox, {
        entry: "main.ts",
        others,
        title: `${name}, ${modules.toLocaleString("en")} remote modules`,
      });
    });
  return { use };
}
