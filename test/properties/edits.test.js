import assert from "node:assert/strict";
import { it } from "node:test";
import fc from "fast-check";
import { lineChanges } from "../../server/text/format-changes.ts";
import { applyChanges, compose, matchLineEndings, overlap } from "../../server/text/text-changes.ts";
import { SEED } from "./arbitrary-urls.js";

const OPTIONS = { seed: SEED, numRuns: 2000 };
const textOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 20 }).map((all) => all.join(""));
const text = textOf("a", "b", " ", "\n", "}");

/** Generates non-overlapping changes to a text. Some are adjacent, and some only insert. */
const changesTo = (before) =>
  fc.array(fc.tuple(fc.nat(before.length), fc.nat(before.length), textOf("x", "\n")), { maxLength: 5 }).map((all) => {
    const offsets = all.flatMap(([a, b]) => [a, b]).sort((a, b) => a - b);
    return all.map(([, , text], index) => ({ start: offsets[2 * index], end: offsets[2 * index + 1], text }));
  });
const edited = (texts) => texts.chain((before) => fc.tuple(fc.constant(before), changesTo(before)));

it("composed changes do what their two parts do in turn", () => {
  const twice = edited(text).chain(([before, first]) =>
    changesTo(applyChanges(before, first)).map((second) => [before, first, second]),
  );
  const holds = ([before, first, second]) => {
    const composed = compose(before, first, second);
    assert(!overlap(composed));
    assert.equal(applyChanges(before, composed), applyChanges(applyChanges(before, first), second));
  };
  fc.assert(fc.property(twice, holds), OPTIONS);
});

it("the changes between two texts lead from one to the other", () => {
  const holds = (before, after) => assert.equal(applyChanges(before, lineChanges(before, after)), after);
  fc.assert(fc.property(text, text, holds), OPTIONS);
});

it("no change takes a text's byte-order mark or breaks its line ends", () => {
  const saved = textOf("a", "\r\n").map((rest) => `\ufeffa\r\n${rest}`);
  const holds = ([before, changes]) => {
    const after = applyChanges(before, matchLineEndings(before, changes));
    assert.match(after, /^\ufeff([^\r\n\ufeff]|\r\n)*$/);
  };
  fc.assert(fc.property(edited(saved), holds), OPTIONS);
});
