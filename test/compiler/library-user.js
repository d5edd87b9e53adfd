import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { pathToFileURL } from "node:url";
import { INSTALLATION } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";

const LIBRARY = pathToFileURL(path.join(INSTALLATION, "dist", "library.js")).href;

/** A test in a sandbox that has `files`: workspace files, and routes by URLs such as `$A/mod.ts`. */
export function scenario(name, files, body) {
  it(name, () =>
    Sandbox.use((sandbox) => {
      for (const [file, content] of Object.entries(files)) {
        if (file.startsWith("$")) sandbox.serve(file, content);
        else sandbox.write(file, content);
      }
      return body(sandbox);
    }),
  );
}

/**
 * Runs `program(urlsense, ...parameters)` as a separate script, which must exit by itself, and returns its result. Only
 * the function's text is copied into the script, so the function cannot use outer variables.
 */
export async function useLibrary(sandbox, program, ...parameters) {
  const script = path.join(fs.mkdtempSync(path.join(sandbox.root, "script-")), "script.mjs");
  const text = `import * as urlsense from ${JSON.stringify(LIBRARY)};
    console.log(JSON.stringify((await (${program})(urlsense, ...${JSON.stringify(parameters)})) ?? null));`;
  fs.writeFileSync(script, sandbox.expand(text));
  const { status, stdout, stderr } = await sandbox.run([process.execPath, script]);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  return JSON.parse(stdout);
}

/** Runs both `compile` and `bundle`, with host A allowed and after registering `compilers`. */
export function build(sandbox, root, { sources, options, compilers = [], settings } = {}) {
  return useLibrary(
    sandbox,
    async ({ compile, bundle, registerCompiler }, compilers, ...call) => {
      for (const compiler of compilers) await registerCompiler(compiler, call[3]);
      const [[diagnostics = [], files], [bundleDiagnostics = [], code]] = await Promise.all([
        compile(...call),
        bundle(...call),
      ]);
      return { diagnostics, files, bundleDiagnostics, code };
    },
    compilers,
    root,
    sources,
    options,
    { allowHosts: ["$A_HOST"], ...settings },
  );
}

/**
 * Formats each diagnostic as `file:line:column code`. A workspace file is given by its name, and urlsense's own code is
 * used if there is one.
 */
export function places(sandbox, diagnostics) {
  return diagnostics.map(
    ({ file, line, column, code, reason }) =>
      `${file.replace(sandbox.workspace + path.sep, "")}:${line}:${column} ${reason ?? code}`,
  );
}
