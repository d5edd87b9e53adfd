import type ts from "typescript";
import { keepCommentsWithImports } from "../text/import-comments.ts";
import { type Change, matchLineEndings } from "../text/text-changes.ts";
import type { ProjectResolver } from "./project-resolver.ts";
import { isUnreachable } from "./resolution.ts";

const TYPES_DIRECTIVE = /@(ts|deno)-types/i;

/**
 * Wraps a language service so that its edits keep comments with their imports, and never import a file that its package
 * does not export.
 */
export function withSafeEdits(service: ts.LanguageService, resolver: ProjectResolver): ts.LanguageService {
  const fixEdits = (edits: readonly ts.FileTextChanges[]): ts.FileTextChanges[] =>
    edits.map((edit) => {
      if (edit.isNewFile) return edit;
      const { text, mediaType } = resolver.ownModule(edit.fileName);
      // Leave the edit alone unless the urlsense server handles the file, or the file has a `@ts-types` or
      // `@deno-types` comment, which must stay with its import.
      if (!resolver.isSilenced(edit.fileName) && !TYPES_DIRECTIVE.test(text)) return edit;
      const changes = edit.textChanges.map(({ span: { start, length }, newText }) => ({
        start,
        end: start + length,
        text: newText,
      }));
      return {
        ...edit,
        textChanges: keepCommentsWithImports(text, matchLineEndings(text, changes), mediaType).map(toTextChange),
      };
    });
  const canBeWritten = (edits: readonly ts.FileTextChanges[]) =>
    !edits.some(({ textChanges }) => textChanges.some(({ newText }) => isUnreachable(newText)));
  const fixActions = <Action extends ts.CodeAction>(actions: readonly Action[]): Action[] =>
    actions.flatMap((action) =>
      canBeWritten(action.changes) ? [{ ...action, changes: fixEdits(action.changes) }] : [],
    );
  return {
    ...service,
    organizeImports: (...parameters) => fixEdits(service.organizeImports(...parameters)),
    getCodeFixesAtPosition: (...parameters) => fixActions(service.getCodeFixesAtPosition(...parameters)),
    getCombinedCodeFix(...parameters) {
      const found = service.getCombinedCodeFix(...parameters);
      return { ...found, changes: canBeWritten(found.changes) ? fixEdits(found.changes) : [] };
    },
    getCompletionEntryDetails(...parameters) {
      const found = service.getCompletionEntryDetails(...parameters);
      return found?.codeActions ? { ...found, codeActions: fixActions(found.codeActions) } : found;
    },
    getEditsForRefactor(...parameters) {
      const found = service.getEditsForRefactor(...parameters);
      if (!found || canBeWritten(found.edits)) return found && { ...found, edits: fixEdits(found.edits) };
      return { edits: [], notApplicableReason: "This would have to import a file that its package does not export." };
    },
    getPasteEdits(...parameters) {
      const found = service.getPasteEdits(...parameters);
      return { ...found, edits: canBeWritten(found.edits) ? fixEdits(found.edits) : [] };
    },
  };
}

export function toTextChange({ start, end, text }: Change): ts.TextChange {
  return { span: { start, length: end - start }, newText: text };
}
