/** VS Code's HTML support answers inside `<script>` too, and cannot be silenced. So we leave out what it already says. */
import {
  commands,
  type CompletionItem,
  type CompletionList,
  type Hover,
  type Location,
  type LocationLink,
  type Position,
  type Range,
  type TextDocument,
  type Uri,
} from "vscode";
import type { Middleware } from "vscode-languageclient";

/** The languages that it serves. */
const HTML_LANGUAGES = ["html", "handlebars"];
/** The questions that we are asking the other providers. VS Code asks us too, and we then say nothing. */
const asking = new Set<string>();

export const INLINE_SCRIPT_MIDDLEWARE: Middleware = {
  provideCompletionItem: (document, position, context, token, next) =>
    beyondOthers(
      "CompletionItem",
      document,
      position,
      () => next(document, position, context, token),
      (ours, theirs: CompletionList) => {
        const nameOf = ({ label }: CompletionItem) => (typeof label === "string" ? label : label.label);
        const known = new Set(theirs.items.map(nameOf));
        // An item with a description imports its name, which theirs does not.
        const isNew = (item: CompletionItem) =>
          !known.has(nameOf(item)) || (typeof item.label !== "string" && item.label.description);
        return Array.isArray(ours) ? ours.filter(isNew) : Object.assign(ours, { items: ours.items.filter(isNew) });
      },
    ),
  provideDefinition: (document, position, token, next) =>
    beyondOthers(
      "Definition",
      document,
      position,
      () => next(document, position, token),
      (ours, theirs: (Location | LocationLink)[]) => {
        const known = theirs.map(placeOf);
        const isLibrary = ({ uri }: { uri: Uri }) => /\/lib\.[\w.]+\.d\.ts$/.test(uri.path);
        const isKnown = (place: ReturnType<typeof placeOf>) =>
          known.some(
            (each) =>
              (isLibrary(each) && isLibrary(place)) ||
              (each.uri.toString() === place.uri.toString() && each.range.intersection(place.range)),
          );
        return [ours].flat().filter((each) => !isKnown(placeOf(each))) as LocationLink[];
      },
    ),
  provideHover: (document, position, token, next) =>
    beyondOthers(
      "Hover",
      document,
      position,
      () => next(document, position, token),
      (ours, theirs: Hover[]) => (theirs.some((hover) => signatureOf(hover) === signatureOf(ours)) ? undefined : ours),
    ),
};

async function beyondOthers<Answer, Theirs>(
  feature: string,
  document: TextDocument,
  position: Position,
  askServer: () => Answer | null | undefined | Thenable<Answer | null | undefined>,
  subtract: (ours: Answer, theirs: Theirs) => Answer | undefined,
): Promise<Answer | null | undefined> {
  if (!HTML_LANGUAGES.includes(document.languageId)) return askServer();
  const question = `${feature} ${document.uri.toString()} ${document.version} ${document.offsetAt(position)}`;
  if (asking.delete(question)) return undefined;
  const ours = await askServer();
  if (!ours) return ours;
  asking.add(question);
  try {
    return subtract(
      ours,
      await commands.executeCommand<Theirs>(`vscode.execute${feature}Provider`, document.uri, position),
    );
  } finally {
    asking.delete(question);
  }
}

function placeOf(place: Location | LocationLink): { uri: Uri; range: Range } {
  return "targetUri" in place
    ? { uri: place.targetUri, range: place.targetSelectionRange ?? place.targetRange }
    : place;
}

function signatureOf({ contents }: Hover): string | undefined {
  const text = contents.map((part) => (typeof part === "string" ? part : part.value)).join("\n");
  return /```\w*\n([^]*?)\n```/.exec(text)?.[1]?.replace(/\s+/g, " ");
}
