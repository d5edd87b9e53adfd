// Checks on the edit for a file move. `moved(path)` returns the path after the move. Changes use the old paths.
import fs from "node:fs";
import path from "node:path";
import { visit } from "jsonc-parser";
import { isInside } from "../project.js";
import { isRelative, isScript, specifiersOf, withoutSpecifiers } from "../syntax.js";
import { firstDifference } from "../text.js";

const PATH_FIELDS = ["exports", "imports", "scopes", "workspace", "importMap", "main", "types"];
const WORD = /[\w./@-]+/g;
const QUOTED_PATH = /(["'])[^"'\s]*[./][^"'\s]*\1/g;

export function checkOnlyPaths(changes, moved) {
  return changes.flatMap(({ file, before, after }) => {
    const [was, is] = isScript(file)
      ? [before, after].map((text) => withoutSpecifiers(file, text, { paths: true }))
      : [withMovedWords(file, before, after, moved), after].map((text) => text.replace(QUOTED_PATH, '""'));
    return was === is ? [] : [{ check: "other code", file, detail: firstDifference(was, is) }];
  });
}

/**
 * Returns a configuration's old text, with the paths that the edit correctly updated (as in a task) replaced by their
 * new form. Any remaining difference from `after` is then another kind of change.
 */
function withMovedWords(file, before, after, moved) {
  const later = after.match(WORD) ?? [];
  let index = 0;
  return before.replace(WORD, (was) => {
    const is = later[index++] ?? "";
    const target = path.resolve(path.dirname(file), was);
    return fs.existsSync(target) && path.resolve(path.dirname(moved(file)), is) === moved(target) ? is : was;
  });
}

/** Each specifier of a script as `{ file, was, is }`, for an edit that has passed `checkOnlyPaths`. */
export function pairSpecifiers({ file, before, after }) {
  const later = specifiersOf(file, after);
  return specifiersOf(file, before).map(({ text }, index) => ({ file, was: text, is: later[index]?.text ?? "" }));
}

/** If the specifier is an alias such as `@/` followed by a path, returns the folder that the alias stands for. */
function aliasedFolder(specifier, target) {
  const [written, actual] = [specifier.split("/"), target.split(path.sep)];
  if (written.at(-1) !== actual.at(-1)) return undefined;
  while (written.length > 1 && written.at(-1) === actual.at(-1)) [written, actual].forEach((each) => each.pop());
  return actual.join(path.sep);
}

/**
 * A bare specifier must not become relative, unless its target leaves the folder of its alias. Each pair's `target` is
 * the file that it resolved to before the move.
 */
export function checkStaysBare(pairs, moved) {
  return pairs.flatMap(({ file, was, is, target }) => {
    if (isRelative(was) || !isRelative(is)) return [];
    const folder = target && aliasedFolder(was, target);
    if (folder && !isInside(moved(folder), moved(target))) return [];
    return [{ check: "bare name", file, detail: `"${was}" became "${is}".` }];
  });
}

/** Each import must still resolve to the same file. `target` is from before the move, and `newTarget` from after. */
export function checkSameTargets(pairs, moved) {
  return pairs
    .filter(({ target, newTarget }) => target && newTarget !== moved(target))
    .map(({ file, was, is }) => ({
      check: "import target",
      file,
      detail: `"${is}" does not lead where "${was}" did.`,
    }));
}

function pathsIn(json) {
  const found = [];
  const onLiteralValue = (value, ...rest) => {
    const [field] = rest.at(-1)();
    if (typeof value === "string" && PATH_FIELDS.includes(field)) found.push(value);
  };
  visit(json, { onLiteralValue });
  return found;
}

/** Paths in configuration files, edited or not, must still refer to the same files. Call this before the move. */
export function checkConfigurations(configurations, moved) {
  return configurations.flatMap(({ file, before, after }) => {
    const later = pathsIn(after);
    return pathsIn(before).flatMap((was, index) => {
      const target = path.resolve(path.dirname(file), was);
      if (!isRelative(was) || !fs.existsSync(target)) return [];
      if (path.resolve(path.dirname(moved(file)), later[index] ?? "") === moved(target)) return [];
      return [{ check: "configuration", file, detail: `"${later[index]}" does not lead where "${was}" did.` }];
    });
  });
}
