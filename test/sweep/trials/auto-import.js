import ts from "typescript";
import { checkContent, checkOnlyImports } from "../checks/content.js";
import { dropImport } from "../disturb.js";
import { isInJsDoc, parse, spanOf } from "../syntax.js";
import { rangeOfSpan } from "../text.js";
import { answerOf, asWorkspaceEdit, showText } from "./ask.js";

const SAME_NAME_TAKEN = 3;
const OTHERS_TAKEN = 2;

const sourceOf = (item) => item.labelDetails?.description;
const labelOf = (item) => `Import ${item.label} from "${sourceOf(item)}"`;

/** Removes an import and requests completion on a use of its name. Proposes imports of that name and a few others. */
export async function autoImport(trial) {
  const { file, random, stage } = trial;
  const { text, name } = dropImport(file, trial.text, random) ?? {};
  const isUse = (node) => ts.isIdentifier(node) && node.text === name && !isInJsDoc(node) && node.parent.name !== node;
  const use = name && random.pick(parse(file, text).nodes.filter(isUse));
  if (!use) return [];
  showText(trial, text);
  const span = spanOf(use);
  const params = { position: rangeOfSpan(text, span).end, context: { triggerKind: 1 } };
  const list = await answerOf(stage.editor.ask("completion", file, params.position, params));
  if (list.error)
    return [{ title: `Complete ${name}`, span, error: list.error, request: { feature: "completion", params } }];
  // Sort the items, because the engine's order may differ between runs.
  const items = (list.result?.items ?? [])
    .filter(sourceOf)
    .sort((one, other) => (labelOf(one) < labelOf(other) ? -1 : 1));
  const [same, others] = [true, false].map((isSame) => items.filter(({ label }) => (label === name) === isSame));
  const proposals = [];
  for (const item of [...random.sample(same, SAME_NAME_TAKEN), ...random.sample(others, OTHERS_TAKEN)]) {
    const { result, error } = await answerOf(stage.editor.request("completionItem/resolve", item));
    proposals.push({
      title: labelOf(item),
      span,
      // Apply only the import. Replacing the word at the cursor could cause an error that is not the server's fault.
      edit: asWorkspaceEdit(trial, result?.additionalTextEdits),
      error,
      check: (changes) => [...checkContent(changes), ...checkOnlyImports(changes)],
      isLocal: true,
      request: { feature: "completion", params, label: item.label },
    });
  }
  return proposals;
}
