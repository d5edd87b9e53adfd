/** Runs the rules that need types, with tsgolint, on a copy of the program in which every import is resolved. */
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import os from "node:os";
import { buffer, text as readText } from "node:stream/consumers";
import { slashed } from "../../shared/files/paths.ts";
import type { Program } from "../engine/engine.ts";
import { ProgramCopy } from "../engine/native/copy.ts";
import { typeAwareBinary } from "./binaries.ts";
import type { LintFinding } from "./finding.ts";
import { LinterDied, lowerPriority } from "./linter.ts";

/** A range in UTF-8 bytes. */
interface Range {
  pos: number;
  end: number;
}

interface Reported {
  rule?: string;
  file_path: string;
  range: Range;
  message: { description: string };
  error?: string;
  fixes?: { text: string; range: Range }[];
  suggestions?: Pick<Reported, "message" | "fixes">[];
}

/** Each of tsgolint's messages starts with four bytes for its length and one byte for its kind. */
const HEADER_BYTES = 5;

export class TypeAwareLinter {
  readonly #binary = typeAwareBinary();
  readonly #copy: ProgramCopy;
  #running: ChildProcess | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(state: string) {
    this.#copy = new ProgramCopy(state);
  }

  /** `rules` maps each file to lint to its rules. Runs are queued, because they share one copy of the program. */
  lint(program: Program, rules: Map<string, string[]>): Promise<Map<string, { text: string; found: LintFinding[] }>> {
    const run = () => this.#lint(program, rules);
    return (this.#queue = this.#queue.then(run, run));
  }

  dispose(): void {
    this.#running?.kill("SIGKILL");
    this.#copy.remove();
  }

  async #lint(whole: Program, rules: Map<string, string[]>): ReturnType<TypeAwareLinter["lint"]> {
    const files = [...rules.keys()].filter((file) => whole.graph.nodes.has(file));
    const graph = whole.graph.part(whole.graph.relevantTo(files));
    const copies = this.#copy.write({ ...whole, graph });
    const texts = files.map((file) => graph.nodes.get(file)!.module.text);
    const configs = files.map((file) => ({
      file_paths: [copies.get(file)!.file],
      rules: rules.get(file)!.map((name) => ({ name })),
    }));
    const reported = await this.#run({ version: 2, configs });
    return new Map(
      files.map((file, index) => {
        const copy = copies.get(file)!;
        const own = reported.filter(({ file_path }) => slashed(file_path) === copy.file);
        return [file, { text: texts[index]!, found: own.map((each) => this.#findingOf(each, copy.text)) }];
      }),
    );
  }

  async #run(payload: object): Promise<Reported[]> {
    const child = (this.#running = spawn(this.#binary, ["headless", "-fix", "-fix-suggestions"], {
      cwd: os.tmpdir(),
      windowsHide: true,
    }));
    lowerPriority(child.pid);
    child.stdin.on("error", () => child.kill("SIGKILL")).end(JSON.stringify(payload));
    const [output, errors, [status, signal]] = await Promise.all([
      buffer(child.stdout),
      readText(child.stderr),
      once(child, "close"),
    ]);
    const messages: Reported[] = [];
    for (let at = 0; status === 0 && at < output.length;) {
      const end = at + HEADER_BYTES + output.readUInt32LE(at);
      messages.push(JSON.parse(output.toString("utf8", at + HEADER_BYTES, end)) as Reported);
      at = end;
    }
    // A message without a rule means that tsgolint could not load the program.
    const other = messages.find(({ rule }) => !rule);
    if (status === 0 && !other) return messages;
    const reason =
      other?.error ?? other?.message.description ?? (errors.split("\n")[0] || signal || `status ${status}`);
    throw new LinterDied(`Type-aware linting has failed: ${this.#copy.names.restore(reason)}`);
  }

  #findingOf({ rule, range, message, fixes, suggestions = [] }: Reported, text: string): LintFinding {
    const { names } = this.#copy;
    // TypeScript's offsets do not include a byte-order mark.
    const mark = text.startsWith("\ufeff") ? 1 : 0;
    const bytes = Buffer.from(text.slice(mark));
    const offset = (at: number) => mark + bytes.toString("utf8", 0, at).length;
    const spanOf = ({ pos, end }: Range) => ({ start: offset(pos), end: offset(end) });
    const offered = [...(fixes?.length ? [{ message: { description: `Fix ${rule}` }, fixes }] : []), ...suggestions];
    return {
      rule: rule!,
      ...spanOf(range),
      message:
        rule === "no-floating-promises"
          ? "Nothing waits for this promise, so a rejection would go unhandled. Await it, catch it, or mark it with void."
          : names.restore(message.description),
      fixes: offered.map((each) => ({
        title: names.restore(each.message.description).replace(/\.$/, ""),
        changes: (each.fixes ?? []).map((fix) => ({ ...spanOf(fix.range), text: names.restore(fix.text) })),
      })),
    };
  }
}
