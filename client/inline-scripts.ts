/**
 * VS Code's HTML extension also provides completions, hovers and definitions inside `<script>`, and it cannot be turned
 * off there. This middleware removes the server's results that would duplicate the HTML extension's.
 */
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

/** The languages that VS Code's HTML extension handles. */
const HTML_LANGUAGES = ["html", "handlebars"];
/**
 * The requests that we are currently sending to all providers, to learn the results of the others. VS Code passes each
 * such request to our provider too, which must then return nothing to avoid endless recursion.
 */
const pendingRequests = new Set<string>();

export const INLINE_SCRIPT_MIDDLEWARE: Middleware = {
  provideCompletionItem: (document, position, context, token, next) =>
    withoutDuplicates(
      "CompletionItem",
      document,
      position,
      () => next(document, position, context, token),
      (ours, theirs: CompletionList) => {
        const nameOf = ({ label }: CompletionItem) => (typeof label === "string" ? label : label.label);
        const known = new Set(theirs.items.map(nameOf));
        // An item with a description is an auto-import. Keep it, because the HTML extension's item of the same name
        // adds no import.
        const isNew = (item: CompletionItem) =>
          !known.has(nameOf(item)) || (typeof item.label !== "string" && item.label.description);
        return Array.isArray(ours) ? ours.filter(isNew) : Object.assign(ours, { items: ours.items.filter(isNew) });
      },
    ),
  provideDefinition: (document, position, token, next) =>
    withoutDuplicates(
      "Definition",
      document,
      position,
      () => next(document, position, token),
      (ours, theirs: (Location | LocationLink)[]) => {
        const known = theirs.map(locationOf);
        const isLibrary = ({ uri }: { uri: Uri }) => /\/lib\.[\w.]+\.d\.ts$/.test(uri.path);
        const isKnown = (location: ReturnType<typeof locationOf>) =>
          known.some(
            (each) =>
              (isLibrary(each) && isLibrary(location)) ||
              (each.uri.toString() === location.uri.toString() && each.range.intersection(location.range)),
          );
        return [ours].flat().filter((each) => !isKnown(locationOf(each))) as LocationLink[];
      },
    ),
  provideHover: (document, position, token, next) =>
    withoutDuplicates(
      "Hover",
      document,
      position,
      () => next(document, position, token),
      (ours, theirs: Hover[]) => (theirs.some((hover) => signatureOf(hover) === signatureOf(ours)) ? undefined : ours),
    ),
};

async function withoutDuplicates<Result, Theirs>(
  feature: string,
  document: TextDocument,
  position: Position,
  askServer: () => Result | null | undefined | Thenable<Result | null | undefined>,
  subtract: (ours: Result, theirs: Theirs) => Result | undefined,
): Promise<Result | null | undefined> {
  if (!HTML_LANGUAGES.includes(document.languageId)) return askServer();
  const requestKey = `${feature} ${document.uri.toString()} ${document.version} ${document.offsetAt(position)}`;
  if (pendingRequests.delete(requestKey)) return undefined;
  const ours = await askServer();
  if (!ours) return ours;
  pendingRequests.add(requestKey);
  try {
    return subtract(
      ours,
      await commands.executeCommand<Theirs>(`vscode.execute${feature}Provider`, document.uri, position),
    );
  } finally {
    pendingRequests.delete(requestKey);
  }
}

function locationOf(location: Location | LocationLink): { uri: Uri; range: Range } {
  return "targetUri" in location
    ? { uri: location.targetUri, range: location.targetSelectionRange ?? location.targetRange }
    : location;
}

function signatureOf({ contents }: Hover): string | undefined {
  const text = contents.map((part) => (typeof part === "string" ? part : part.value)).join("\n");
  return /```\w*\n([^]*?)\n```/.exec(text)?.[1]?.replace(/\s+/g, " ");
}
