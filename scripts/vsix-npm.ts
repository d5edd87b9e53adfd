import { execFileSync } from "node:child_process";

/** Runs the npm that started this script, since on Windows `npm` itself needs a shell. Returns what it printed. */
export function npm(args: string[], cwd: string): string {
  const script = process.env.npm_execpath;
  const [program, ...first] = script && /npm-cli\.js$/.test(script) ? [process.execPath, script] : ["npm"];
  return execFileSync(program!, [...first, "--loglevel=error", ...args], { cwd, encoding: "utf8", stdio: "pipe" });
}
