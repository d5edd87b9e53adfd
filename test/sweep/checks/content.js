// What fixes, refactorings and new imports must leave alone. Code may move between the files that an edit changes.
import ts from "typescript";
import { commentsOf, isScript, parse, specifiersOf, stringsOf, wordsOf } from "../syntax.js";
import { firstDifference, without } from "../text.js";
import { checkDirectives, DIRECTIVE } from "./directives.js";

const SHOWN = 8;

function lost(check, changes, itemsOf) {
  const all = (side) => changes.flatMap((change) => itemsOf(change.file, change[side]));
  const missing = without(all("before"), all("after"));
  return missing.length > 0 ? [{ check, detail: `Lost: ${JSON.stringify(missing.sort().slice(0, SHOWN))}` }] : [];
}

/** Skips directives, which may be removed with their import. `checkDirectives` checks them. */
const commentWords = (file, text) => wordsOf(commentsOf(file, text).filter((each) => !DIRECTIVE.test(each.text)));

export function checkContent(changes) {
  const scripts = changes.filter(({ file }) => isScript(file));
  return [
    ...lost("strings", scripts, stringsOf),
    ...lost("comments", scripts, commentWords),
    ...checkDirectives(scripts),
  ];
}

/** For an edit of imports: all statements other than imports and export lists must keep their text. */
export function checkOnlyImports(changes) {
  const codeOf = (file, text) =>
    parse(file, text)
      .source.statements.filter((each) => !ts.isImportDeclaration(each) && !ts.isExportDeclaration(each))
      .map((each) => each.getText())
      .join("\n");
  return changes
    .filter(({ file }) => isScript(file))
    .flatMap(({ file, before, after }) => {
      const [was, is] = [codeOf(file, before), codeOf(file, after)];
      return was === is ? [] : [{ check: "other code", file, detail: firstDifference(was, is) }];
    });
}

/** For an edit that sorts or removes imports: no new specifier may appear. */
export function checkNoNewSpecifiers(changes) {
  return changes.flatMap(({ file, before, after }) => {
    const known = new Set(specifiersOf(file, before).map(({ text }) => text));
    return specifiersOf(file, after)
      .filter(({ text }) => !known.has(text))
      .map(({ text }) => ({ check: "specifiers", file, detail: `"${text}" is new.` }));
  });
}
