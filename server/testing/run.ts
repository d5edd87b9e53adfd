import { spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { XMLParser } from "fast-xml-parser";
import { urlOfPath } from "../../shared/files/paths.ts";
import { readBytes, realPath } from "../../shared/files/read.ts";
import type { TestResult, TestRun } from "../../shared/protocol/lsp-extensions.ts";

const MAX_OUTPUT_LENGTH = 8000;
/** How long to wait for more output after Deno exits. A process that a test has started may keep the pipes open. */
const LAST_OUTPUT_MS = 500;

export interface TestCommand {
  deno: string;
  args: string[];
  cwd: string;
  file: string;
}

interface JUnitFailure {
  "#text"?: string;
  message?: string;
}

interface Case {
  name: string;
  time?: string;
  failure?: JUnitFailure;
  error?: JUnitFailure;
  skipped?: unknown;
}

/**
 * Runs `deno test` on one file and parses its JUnit report. Files run one at a time, because the report does not tell
 * which file a `describe` is in: it names std's `bdd` module instead of the test file.
 */
export async function runTests(
  { deno, args, cwd, file }: TestCommand,
  signal: AbortSignal,
  onOutput: (text: string) => void,
): Promise<TestRun> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "urlsense-tests-"));
  const report = path.join(folder, "report.xml");
  let output = "";
  try {
    // The file comes first, because the user's arguments may end with `--` and arguments for the tests themselves.
    const child = spawn(deno, ["test", file, `--junit-path=${report}`, ...args], {
      cwd,
      signal,
      killSignal: "SIGKILL",
      stdio: ["ignore", "pipe", "pipe"],
      windowsHide: true,
    });
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding("utf8").on("data", (text: string) => {
        output = (output + text).slice(-MAX_OUTPUT_LENGTH);
        onOutput(text);
      });
    const status = await new Promise<number | string | null>((resolve) => {
      child.on("error", (error) => resolve(error.message)).on("close", resolve);
      child.on("exit", (code) => setTimeout(resolve, LAST_OUTPUT_MS, code).unref());
    });
    if (signal.aborted) return { results: [] };
    if (typeof status === "string") return { results: [], failure: `${deno} cannot be started: ${status}` };
    const results = resultsIn(readBytes(report)?.toString() ?? "", file);
    const isExplained = status === 0 || results.some(({ outcome }) => outcome === "failed");
    return {
      results,
      failure: isExplained ? undefined : stripVTControlCharacters(output).trim() || "Deno ended early.",
    };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function resultsIn(xml: string, file: string): TestResult[] {
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    parseTagValue: false,
    trimValues: false,
    htmlEntities: true,
    isArray: (tag) => tag === "testsuite" || tag === "testcase",
  });
  const { testsuites } = parser.parse(xml) as { testsuites?: { testsuite?: { testcase?: Case[] }[] } };
  const cases = testsuites?.testsuite?.flatMap(({ testcase = [] }) => testcase) ?? [];
  // The report joins a test's name and a step's name with " > ", which a name may contain too. So split a name only
  // where the first part is another reported test.
  const all = new Set(cases.map(({ name }) => name));
  const namesOf = (joined: string): string[] => {
    const cut = [...joined.matchAll(/ > /g)].findLast(({ index }) => all.has(joined.slice(0, index)))?.index;
    return cut === undefined ? [joined] : [...namesOf(joined.slice(0, cut)), joined.slice(cut + " > ".length)];
  };
  return cases.map(({ name, time = "0", failure, error, skipped }) => {
    const problem = failure ?? error;
    const message = problem && stripVTControlCharacters(problem["#text"] ?? problem.message ?? "").trim();
    return {
      names: namesOf(name),
      outcome: problem ? "failed" : skipped === undefined ? "passed" : "skipped",
      milliseconds: Number(time) * 1000,
      message,
      line: message === undefined ? undefined : lineIn(message, file),
    };
  });
}

/** Returns the zero-based line of the innermost stack frame that is in `file`, if there is one. */
function lineIn(stack: string, file: string): number | undefined {
  const urls = [file, realPath(file)].map((each) => decodeURI(urlOfPath(each)).toLowerCase());
  for (const [, url, line] of stack.matchAll(/^\s+at .*?(file:.*):(\d+):\d+\)?$/gm))
    if (urls.some((each) => [each, encodeURI(each).toLowerCase()].includes(url!.toLowerCase())))
      return Number(line) - 1;
  return undefined;
}
