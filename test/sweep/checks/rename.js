import ts from "typescript";
import { isScript, isSpecifier, parse } from "../syntax.js";
import { firstDifference } from "../text.js";

/** Puts the old name back, and shortens the `name: name` and `name as name` that a rename spells out. */
function undo(text, name, newName) {
  const word = name.replaceAll("$", "\\$");
  return text.replaceAll(newName, () => name).replace(new RegExp(`(${word})(?:(?::| as) ${word})+`, "g"), "$1");
}

/** Counts the identifiers (in code or a JSDoc tag) and the strings (possible keys) that are exactly `name`. */
function countAsName(file, text, name) {
  const isName = (node) => ts.isMemberName(node) || (ts.isStringLiteralLike(node) && !isSpecifier(node));
  const found = parse(file, text).nodes.filter((node) => isName(node) && node.text === name);
  return new Set(found.map((node) => node.end)).size;
}

/** `newName` must not already occur in the project. */
export function checkRename(changes, name, newName) {
  return changes.flatMap(({ file, before, after }) => {
    const [was, is] = [undo(before, name, newName), undo(after, name, newName)];
    if (was !== is) return [{ check: "other code", file, detail: firstDifference(was, is) }];
    const strays = isScript(file) && after.split(newName).length - 1 - countAsName(file, after, newName);
    return strays > 0 ? [{ check: "strings", file, detail: "It renames inside a string or a comment." }] : [];
  });
}
