import ts from "typescript";
import { checkRename } from "../checks/rename.js";
import { isInJsDoc, parse, spanOf } from "../syntax.js";
import { rangeOfSpan } from "../text.js";
import { answerOf, showText } from "./ask.js";

/** Makes the new name unique: no real project has a name with this ending. */
const SUFFIX = "Zq7";

const isExported = (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Export;

/** The kinds of name to rename. Most names are local, so exports, imports and members are picked separately. */
const SORTS = [
  () => true,
  (name) => name.parent.name === name && isExported(name.parent),
  (name) => ts.isImportSpecifier(name.parent) || ts.isExportSpecifier(name.parent),
  (name) => name.parent.name === name && (ts.isClassElement(name.parent) || ts.isTypeElement(name.parent)),
];

export async function rename(trial) {
  const { file, text, random, stage, project } = trial;
  const names = parse(file, text).nodes.filter((node) => ts.isMemberName(node) && !isInJsDoc(node) && node.text);
  const node = random.pick(names.filter(random.pick(SORTS))) ?? random.pick(names);
  if (!node) return [];
  showText(trial, text);
  const [name, newName, span] = [node.text, node.text + SUFFIX, spanOf(node)];
  const params = { position: rangeOfSpan(text, span).start, newName };
  const prepared = await answerOf(stage.editor.ask("prepareRename", file, params.position));
  const { result, error } = prepared.result
    ? await answerOf(stage.editor.ask("rename", file, params.position, params))
    : prepared;
  return [
    {
      title: `Rename ${name} to ${newName}`,
      span,
      edit: result,
      error,
      check: (changes) => checkRename(changes, name, newName),
      request: { feature: "rename", params },
      watched: project.mentioning(name),
      undo: (message) => message.replaceAll(SUFFIX, ""),
    },
  ];
}
