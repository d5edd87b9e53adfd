import assert from "node:assert/strict";

const NAMED_IMPORT = /^import\s*(?:\w+\s*,\s*)?\{(?:[^}]*,)?\s*(\w+)\s*,?\s*\}\s*from\s*["']([^"']+)["']/gm;
const NOT_ASSIGNABLE = 2322;
const CANNOT_FIND_MODULE = 2307;

/**
 * Lines to append to any entry file, with checks of the server's responses about them. The lines have an error only if
 * the imported module has real types, and its message quotes a stamp: a number that identifies the edit. So neither an
 * unresolved import nor a stale response can pass.
 */
export class Probe {
  constructor(source) {
    const imports = [...source.matchAll(NAMED_IMPORT)];
    // Use the last imported name, because urlsense warms up its checker on the first.
    const chosen = imports.findLast(([, , specifier]) => !specifier.startsWith(".")) ?? imports[0];
    assert(chosen, `The entry file needs an import such as: import { name } from "…"`);
    [, this.member, this.specifier] = chosen;
    this.source = source;
    /** Where to hover, and where to complete. */
    this.place = `void probed.|${this.member}`;
  }

  text(stamp) {
    return `${this.source}
import * as probed from "${this.specifier}";
const stamped: ${stamp} = probed;
void stamped;
void probed.${this.member};
`;
  }

  /** Returns the stamp in the planted error's message. Fails if that error is missing or an import is unresolved. */
  stampIn(diagnostics) {
    const unresolved = diagnostics.filter(
      ({ code, severity }) => [1, "error"].includes(severity) && (isNaN(code) || Number(code) === CANNOT_FIND_MODULE),
    );
    assert.deepEqual(unresolved, [], "An import did not resolve.");
    const stamp = diagnostics
      .filter(({ code }) => Number(code) === NOT_ASSIGNABLE)
      .map(({ message }) => /^Type 'typeof .* is not assignable to type '(\d+)'/s.exec(message)?.[1])
      .find(Boolean);
    assert(stamp, `The planted error is missing from ${JSON.stringify(diagnostics)}`);
    return Number(stamp);
  }

  checkDiagnostics(diagnostics, stamp) {
    assert.equal(this.stampIn(diagnostics), stamp, "The diagnostics are for another version.");
  }

  checkHover(hover) {
    const text = JSON.stringify(hover?.contents ?? null);
    assert(text.includes(this.member) && !text.includes(`${this.member}: any`), `Wrong hover: ${text}`);
  }

  checkCompletion(completion) {
    const labels = (completion?.items ?? completion ?? []).map(({ label }) => label);
    assert(labels.includes(this.member), `${this.member} is not among the ${labels.length} completions.`);
  }
}
