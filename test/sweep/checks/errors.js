import { without } from "../text.js";

/** Quoted paths change with a move, and with the place that a type is printed from. */
const blankPaths = (text) => text.replace(/"[^"\s]*\/[^"\s]*"|'[^'\s]*\/[^'\s]*'/g, "…");

/** TypeScript gives an error another code once it has a similar name to suggest. */
const WITHOUT_SUGGESTION = { 2551: 2339, 2552: 2304, 2561: 2353, 2724: 2305, 2833: 2503 };

export const plainCode = ({ code }) => WITHOUT_SUGGESTION[code] ?? code;

/**
 * The errors of `after` that `before` does not have. An error is `{ code, message, line }`, and is the same as one
 * with its code and either its message or its line's text. `undo` takes a rename back in a text.
 */
export function newErrors(before, after, undo = (text) => text) {
  const by = (field) => (error) => `${plainCode(error)} ${blankPaths(undo(error[field]))}`;
  // Those that agree in both are paired first, so that what is left over names the right line.
  const keys = [(error) => by("message")(error) + by("line")(error), by("message"), by("line")];
  for (const keyOf of keys) [before, after] = [without(before, after, keyOf), without(after, before, keyOf)];
  return after;
}

export function harmOfError(file, error) {
  const detail = `${error.code}: ${error.message.split("\n")[0]} In: ${error.line.slice(0, 160)}`;
  return { check: "new error", file, detail, error };
}
