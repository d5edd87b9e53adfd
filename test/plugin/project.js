import { Sandbox } from "../support/sandbox.js";
import { Tsserver } from "./tsserver.js";

export const MATH = {
  "$A/lib/mod.ts": `import { twice } from "./inner.ts";\nexport const add = (a: number, b: number) => twice(a) + b;\nexport const origin = { x: 0 };`,
  "$A/lib/inner.ts": `export const twice = (a: number) => a * 2;\nexport const wrong: string = 1;`,
};

export function tsconfig(options = {}, plugins = [{ name: "urlsense" }]) {
  return JSON.stringify({
    compilerOptions: { strict: true, lib: ["es2020"], module: "preserve", plugins, ...options },
  });
}

/**
 * Runs `body` with a tsserver on a project that has the plugin in its tsconfig. Files whose names start with `$` are
 * served, and the rest are written to disk. The real Deno caches `entries`, and the hosts then go offline.
 */
export function inProject({ files, entries = ["main.ts"], prepare, ...options }, body) {
  return Sandbox.use(async (sandbox) => {
    for (const [name, content] of Object.entries({ "tsconfig.json": tsconfig(), ...files })) {
      if (name.startsWith("$")) sandbox.serve(name, content);
      else if (content !== undefined) sandbox.write(name, content);
    }
    await prepare?.(sandbox);
    if (entries.length) await cache(sandbox, ...entries);
    await Tsserver.use(sandbox, (tsserver) => body(tsserver, sandbox), options);
  });
}

export async function cache(sandbox, ...entries) {
  sandbox.setOnline(true);
  await sandbox.deno("cache", "--allow-import", "--no-lock", ...entries);
  sandbox.setOnline(false);
}
