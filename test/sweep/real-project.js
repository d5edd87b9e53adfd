import fs from "node:fs";
import path from "node:path";
import { servePackage } from "../bench/package-sources.js";
import { REPOSITORY } from "../support/programs.js";
import { importedBy, resolveRelative } from "./project.js";

const RXJS = path.join(REPOSITORY, "node_modules", "rxjs", "src");
const ENTRIES = ["internal/ReplaySubject.ts", "internal/operators/map.ts", "internal/scheduler/async.ts"];

/** Copies some entry points of rxjs and everything that they import, and adds `.ts` to each specifier for Deno. */
function copyRxjs(sandbox) {
  const files = new Set(ENTRIES.map((entry) => path.join(RXJS, entry)));
  for (const file of files) {
    let text = fs.readFileSync(file, "utf8");
    for (const specifier of importedBy(text)) {
      files.add(resolveRelative(specifier, file));
      text = text.replaceAll(`from '${specifier}'`, `from '${specifier}.ts'`);
    }
    sandbox.write(path.join("rx", path.relative(RXJS, file)), text);
  }
}

/** Makes the workspace a Deno project: part of rxjs's sources, and an app that also imports zod's by URL. */
export async function writeRealProject(sandbox) {
  const zod = servePackage(sandbox, "zod");
  copyRxjs(sandbox);
  const configuration = {
    name: "@sweep/rx",
    exports: { ".": "./app.ts", "./subject": "./rx/internal/Subject.ts", "./map": "./rx/internal/operators/map.ts" },
    imports: { zod: `${zod}/v3/index.ts`, "rx/": "./rx/internal/" },
    compilerOptions: { noImplicitOverride: false },
    fmt: { singleQuote: true, lineWidth: 140 },
  };
  sandbox.write("deno.json", JSON.stringify(configuration, null, 2));
  sandbox.write("app.ts", fs.readFileSync(new URL("app.txt", import.meta.url), "utf8").replaceAll("$ZOD", zod));
  // Make most files import the remote package, so that most edits happen near a URL import.
  for (const name of fs.readdirSync(sandbox.path("rx"), { recursive: true }).filter((each) => each.endsWith(".ts"))) {
    const [head, tail] = [`import { ZodError } from '${zod}/v3/ZodError.ts';`, "ZodError.create([]).flatten();"];
    const text = sandbox.read(path.join("rx", name));
    if (/^import /.test(text)) sandbox.write(path.join("rx", name), `${head}\n${text}\n${tail}\n`);
  }
  await sandbox.deno("cache", "--allow-import", "--no-lock", "app.ts");
}
