import { without } from "../text.js";

/** Blanks quoted paths, which change with a move and depend on the file that a type is printed in. */
const blankPaths = (text) => text.replace(/"[^"\s]*\/[^"\s]*"|'[^'\s]*\/[^'\s]*'/g, "…");

/** Maps the code of each "Did you mean…?" error to the code of the same error without a suggestion. */
const WITHOUT_SUGGESTION = { 2551: 2339, 2552: 2304, 2561: 2353, 2724: 2305, 2833: 2503 };

export const plainCode = ({ code }) => WITHOUT_SUGGESTION[code] ?? code;

/**
 * Returns the errors in `after` that are not in `before`. An error is `{ code, message, line }`. Two errors are the
 * same if they have the same code, and either the same message or the same line text. `undo` reverts a rename in a
 * text.
 */
export function newErrors(before, after, undo = (text) => text) {
  const by = (field) => (error) => `${plainCode(error)} ${blankPaths(undo(error[field]))}`;
  // First pair the errors that agree in both message and line, so that a leftover error has the right line.
  const keys = [(error) => by("message")(error) + by("line")(error), by("message"), by("line")];
  for (const keyOf of keys) [before, after] = [without(before, after, keyOf), without(after, before, keyOf)];
  return after;
}

export function harmOfError(file, error) {
  const detail = `${error.code}: ${error.message.split("\n")[0]} In: ${error.line.slice(0, 160)}`;
  return { check: "new error", file, detail, error };
}
