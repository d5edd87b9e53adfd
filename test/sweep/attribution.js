// Decides which harms are TypeScript's own and which are urlsense's ("ours"), by requesting the same edit on the same
// text from stock (unmodified) TypeScript.
import { newErrors, plainCode } from "./checks/errors.js";
import { changesOf, checkOverlaps } from "./checks/protocol.js";
import { checkTexts, reader, textsAfter } from "./judge.js";
import { askClassic } from "./stock/classic.js";
import { askNative } from "./stock/native.js";
import { optionsFor } from "./stock/options.js";
import { StockService } from "./stock/service.js";
import { isRelative, isScript, withoutSpecifiers } from "./syntax.js";
import { without } from "./text.js";

/** These checks are about the protocol, the cache or Deno's directives, so TypeScript cannot cause their harms. */
const ALWAYS_OURS = ["version", "target", "leak", "types directive"];
/** Matches a line that looks like part of an import. An error there may come from a specifier that urlsense chose. */
const IMPORT_LINE = /^import\b|\bfrom\s*["']|\bimport\(|^(type )?[\w$]+( as [\w$]+)?,$/;

/** The server gets these actions from TypeScript 6 with either engine, so they are not compared with TypeScript 7. */
const CLASSIC_ONLY_KINDS = ["quickfix", "refactor", "source.fixAll", "source.addMissingImports"];
const needsClassicEngine = ({ params }) => CLASSIC_ONLY_KINDS.includes(params.context?.only?.[0]);

/** Whether two edits give the same texts, apart from specifiers and the amount of white space. */
function isSameEdit(ours, theirs) {
  const results = (changes) =>
    changes.map(({ file, after }) => (isScript(file) ? withoutSpecifiers(file, after) : after).replace(/\s+/g, " "));
  return ours.length === theirs.length && without(results(ours), results(theirs)).length === 0;
}

/** Compares by substring, because the server adds its own text to the message of an engine's crash. */
const isSameCrash = (harm, error) =>
  harm.check === "error response" && harm.detail.includes(error.message.split("\n")[0].replace(/\.$/, ""));

export class Attribution {
  constructor({ sandbox, stage, project, engine, denoTypes }) {
    Object.assign(this, { sandbox, stage, project, engine, denoTypes });
    this.service = new StockService(project);
  }

  /** Returns the harms of an edit that stock TypeScript causes too. */
  async typeScriptsOwn(proposal, asked, { changes, harms }) {
    const suspects = harms.filter(({ check }) => !ALWAYS_OURS.includes(check));
    if (!proposal.request || suspects.length === 0) return [];
    // A type that is inferred from usage depends on the calls in other files.
    const readsCallers = /^Infer /.test(proposal.title);
    const program = await this.#programFor(asked, changes, suspects, readsCallers);
    const among = (harms, answer) => this.#shared(harms, answer, { proposal, changes, program });
    const own = among(suspects, this.#askClassic(program, proposal));
    const rest = suspects.filter((harm) => !own.includes(harm));
    if (rest.length === 0 || this.engine !== "native" || needsClassicEngine(proposal.request)) return own;
    return [...own, ...among(rest, await askNative(this.sandbox, program, asked.file, proposal.request))];
  }

  /** Builds a program of the files that the edit changed, harmed or newly imports, and everything that they import. */
  async #programFor({ file, texts }, changes, harms, readsCallers) {
    const { json, globals } = optionsFor(file, this.project, this.denoTypes);
    json.newLine = texts.get(file).includes("\r\n") ? "crlf" : "lf";
    const textOf = reader(texts);
    const named = [file, ...[...changes, ...harms].flatMap((each) => each.file ?? [])];
    const [files, paths] = [new Map(), new Map()];
    const queue = new Set([...named, ...(readsCallers ? this.project.importersOf(file) : [])]);
    for (const change of changes.filter((each) => isScript(each.file))) {
      for (const target of (await this.project.targetsOf(change.file, change.after)).values()) queue.add(target);
    }
    const roots = [...queue].filter(isScript).concat(globals);
    this.stage.show(texts);
    for (const each of queue) {
      if (!isScript(each) || !textOf(each)) continue;
      files.set(each, textOf(each));
      for (const [specifier, target] of await this.project.targetsOf(each, files.get(each))) {
        queue.add(target);
        if (!isRelative(specifier)) paths.set(specifier, target);
      }
    }
    return { file, texts, roots, files, paths, globals, json };
  }

  #askClassic(program, proposal) {
    this.service.load(program);
    try {
      return { result: askClassic(this.service, program.file, proposal) };
    } catch (error) {
      // Only a crash inside TypeScript is a result. Rethrow a crash in the sweep's own code.
      if (!/node_modules.typescript/.test(error.stack.split("\n").find((line) => /^\s+at /.test(line)))) throw error;
      return { error };
    }
  }

  /** Returns the harms that TypeScript's response shares. Of several edits, only the one that shares most is used. */
  #shared(harms, { result: edits, error }, context) {
    if (error) return harms.filter((harm) => isSameCrash(harm, error));
    let best = [];
    for (const edit of edits) {
      const shared = best.length < harms.length ? this.#sharedBy(edit, harms, context) : [];
      if (shared.length > best.length) best = shared;
    }
    return best;
  }

  #sharedBy(edit, harms, { proposal, changes, program }) {
    const textOf = reader(program.texts);
    if (checkOverlaps(edit, textOf).length > 0) return harms.filter(({ check }) => check === "overlap");
    if (changes.length === 0) return [];
    const theirs = changesOf(edit, textOf);
    const unshared = without(harms, checkTexts(proposal, theirs), ({ check, file, detail }) => check + file + detail);
    const isSame = isSameEdit(changes, theirs);
    const followsFromEdit = ({ error }) => isSame && typeof error?.code === "number" && !IMPORT_LINE.test(error.line);
    const open = unshared.filter((harm) => !followsFromEdit(harm));
    const errors = open.filter(({ error }) => error);
    const theirErrors = this.#errorsCausedBy(theirs, new Set(errors.map(({ file }) => file)), program, proposal.undo);
    const ours = without(open, theirErrors, ({ file, error }) => `${file} ${error && plainCode(error)}`);
    return harms.filter((harm) => !ours.includes(harm));
  }

  /** The new errors that TypeScript finds in `files` after its own edit. */
  #errorsCausedBy(changes, files, program, undo) {
    if (files.size === 0) return [];
    const errorsWith = (texts) => {
      this.service.load({ ...program, texts });
      return new Map([...files].map((file) => [file, this.service.errors(file)]));
    };
    const [before, after] = [
      errorsWith(program.texts),
      errorsWith(new Map([...program.texts, ...textsAfter(changes)])),
    ];
    return [...files].flatMap((file) =>
      newErrors(before.get(file), after.get(file), undo).map((error) => ({ file, error })),
    );
  }
}
