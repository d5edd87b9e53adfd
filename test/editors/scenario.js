import { test } from "node:test";
import { Sandbox } from "../support/sandbox.js";
import { inVsCode } from "./code-server.js";
import { serveModules } from "./modules.js";

export const CODE = ".editor-instance .view-line";
export const STATUS = ".statusbar-item";
export const TREE = ".customview-tree .monaco-list-row";
export const HOVER = ".monaco-hover .hover-row";
export const SUGGESTION = ".suggest-widget .monaco-list-row .label-name";

/** Runs steps in one VS Code window. Each step builds on the earlier ones, so the first failure ends the run. */
export function scenario(name, files, options, steps) {
  test(name, (context) =>
    Sandbox.use(async (sandbox) => {
      for (const host of ["A", "B", "STRANGER"]) serveModules(sandbox.hosts[host]);
      for (const [file, text] of Object.entries(files)) sandbox.write(file, text);
      await options.prepare?.(sandbox);
      await inVsCode(sandbox, options, async (code, { saveScreenshotAndLogs, ...editor }) => {
        let hasFailed = false;
        for (const [title, step] of Object.entries(steps)) {
          await context.test(title, { skip: hasFailed }, () =>
            step(code, sandbox, editor).catch(async (error) => {
              hasFailed = true;
              await saveScreenshotAndLogs(title);
              throw error;
            }),
          );
        }
      });
    }),
  );
}
