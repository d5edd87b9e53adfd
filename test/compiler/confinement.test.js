import assert from "node:assert/strict";
import fs from "node:fs";
import { build, scenario } from "./library-user.js";
import { runBundle } from "./run-output.js";

const compilers = [{ module: "compiler.mjs", extensions: [".a"] }];
const exportsOf = async (sandbox) => runBundle(sandbox, (await build(sandbox, "main.ts", { compilers })).code);

scenario(
  "a compiler has no tokens, and cannot read beside itself, write or start anything",
  {
    "main.ts": `export { default } from "./x.a";`,
    "x.a": "",
    "secret.txt": "secret",
    "node_modules/package/index.js": "",
    "compiler.mjs": `import { execFileSync } from "node:child_process";
      import fs from "node:fs";
      import { Worker } from "node:worker_threads";
      const beside = (name) => new URL(name, import.meta.url);
      const attempts = {
        read: () => fs.readFileSync(beside("secret.txt")),
        list: () => fs.readdirSync(beside(".")),
        write: () => fs.writeFileSync(beside("node_modules/package/new.txt"), ""),
        spawn: () => execFileSync(process.execPath, ["--version"]),
        worker: () => new Worker("", { eval: true }),
        sqlite: () => new (process.getBuiltinModule("node:sqlite").DatabaseSync)(beside("new.db").pathname),
        readPackage: () => fs.readFileSync(beside("node_modules/package/index.js")),
      };
      const outcome = (attempt) => { try { attempt(); return "allowed"; } catch (error) { return error.code ?? error.name; } };
      export default () => ({ code: "export default " + JSON.stringify({
        ...Object.fromEntries(Object.entries(attempts).map(([name, attempt]) => [name, outcome(attempt)])),
        tokens: Object.values(process.env).filter((value) => value.includes("t0ken")),
      }) });`,
  },
  async (sandbox) => {
    Object.assign(sandbox.env, { DENO_AUTH_TOKENS: sandbox.expand("t0ken@$A_HOST"), NPM_TOKEN: "t0ken" });
    const denied = "ERR_ACCESS_DENIED";
    assert.deepEqual((await exportsOf(sandbox)).default, {
      read: denied,
      list: denied,
      write: denied,
      spawn: denied,
      worker: denied,
      sqlite: "TypeError",
      readPackage: "allowed",
      tokens: [],
    });
    assert(!fs.existsSync(sandbox.path("node_modules/package/new.txt")));
  },
);

scenario(
  "host.load gives what the module could import, except hidden files and those outside the project",
  {
    "main.ts": `export { default as local } from "./x.a"; export { default as remote } from "$A/x.a";`,
    "x.a": "./part.txt $A/part.txt $STRANGER/part.txt ./absent.txt ./.env ../outside.txt",
    "part.txt": "local part",
    ".env": "hidden",
    "../outside.txt": "outside",
    "$A/part.txt": "remote part",
    "$STRANGER/part.txt": "stranger's part",
    "compiler.mjs": `export default async ({ source }, host) => ({ code: "export default " + JSON.stringify(await Promise.all(
      source.split(" ").map((specifier) => host.load(specifier).then(({ source }) => source, String)))) });`,
  },
  async (sandbox) => {
    sandbox.serve("$A/x.a", `./part.txt ${sandbox.uri("part.txt")}`);
    const { local, remote } = await exportsOf(sandbox);
    const expected = [
      /^local part/,
      /^remote part/,
      /^Error.*allow/,
      /^Error.*absent/,
      /^Error.*hidden/,
      /^Error.*outside the/,
      /^remote part/,
      /^Error.*local/,
    ];
    for (const [index, pattern] of expected.entries()) assert.match([...local, ...remote][index], pattern);
    assert.deepEqual(sandbox.hosts.STRANGER.requests, []);
  },
);

// Windows does not allow `*` in a file name.
if (process.platform !== "win32") {
  scenario(
    "a star in a compiler's path is no wildcard",
    {
      "main.ts": `export { default } from "./x.a";`,
      "x.a": "",
      "secret.txt": "secret",
      "s*/compiler.mjs": `import fs from "node:fs/promises";
        export default async ({ specifier }) => ({ code: "export default " + JSON.stringify(
          await fs.readFile(new URL("secret.txt", specifier), "utf8").catch((error) => error.code)) });`,
    },
    async (sandbox) => {
      const { code } = await build(sandbox, "main.ts", {
        compilers: [{ module: "s*/compiler.mjs", extensions: [".a"] }],
      });
      assert.deepEqual(await runBundle(sandbox, code), { default: "ERR_ACCESS_DENIED" });
    },
  );
}
