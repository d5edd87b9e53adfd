import { execFileSync } from "node:child_process";

/**
 * Runs npm and returns its output. It uses the npm that started this script, because on Windows the `npm` command needs
 * a shell.
 */
export function npm(args: string[], cwd: string): string {
  const script = process.env.npm_execpath;
  const [program, ...first] = script && /npm-cli\.js$/.test(script) ? [process.execPath, script] : ["npm"];
  return execFileSync(program!, [...first, "--loglevel=error", ...args], { cwd, encoding: "utf8", stdio: "pipe" });
}
