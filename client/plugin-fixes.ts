/**
 * In files that the built-in TypeScript handles, our tsserver plugin reports missing modules but cannot download them.
 * These quick fixes ask the server to download them.
 */
import {
  CodeAction,
  CodeActionKind,
  commands,
  type Diagnostic,
  Disposable,
  languages,
  type TextDocument,
} from "vscode";
import { COMMANDS } from "../shared/protocol/lsp-extensions.ts";
import { SCRIPT_LANGUAGES } from "./document-selector.ts";

const DOWNLOAD = "urlsense.downloadImport";
/**
 * A tsserver diagnostic has no field for custom data, so the plugin puts the host to allow, if any, and the diagnostic
 * code at the end of the message.
 */
const DOWNLOADABLE = /(?:--allow-import=([^\s"]+)"\. )?\((?:no-cache|not-allowed|damaged-cache|types-unavailable)\)$/;

interface MissingImport {
  diagnostic: Diagnostic;
  specifier: string;
  /** The host that must be allowed first. */
  host: string | undefined;
}

export function missingImports(
  document: TextDocument,
  diagnostics: readonly Diagnostic[] = languages.getDiagnostics(document.uri),
): MissingImport[] {
  return diagnostics.flatMap((diagnostic) => {
    const found = diagnostic.source === "urlsense" && DOWNLOADABLE.exec(diagnostic.message);
    const specifier = document.getText(diagnostic.range).slice(1, -1);
    return found && specifier ? [{ diagnostic, specifier, host: found[1] }] : [];
  });
}

export function registerPluginFixes(): Disposable {
  return Disposable.from(
    languages.registerCodeActionsProvider(
      SCRIPT_LANGUAGES,
      {
        provideCodeActions: (document, _range, { diagnostics }) =>
          missingImports(document, diagnostics).map((missing) => fixFor(document, missing)),
      },
      { providedCodeActionKinds: [CodeActionKind.QuickFix] },
    ),
    commands.registerCommand(DOWNLOAD, async (specifier: string, uri: string, host?: string) => {
      if (host) await commands.executeCommand(COMMANDS.allowHost, host, uri);
      await commands.executeCommand(COMMANDS.cache, [specifier], uri);
    }),
  );
}

function fixFor({ uri }: TextDocument, { diagnostic, specifier, host }: MissingImport): CodeAction {
  const title = host ? `Allow downloads from ${host}` : `Download "${specifier}" and its dependencies`;
  const fix = new CodeAction(title, CodeActionKind.QuickFix);
  fix.diagnostics = [diagnostic];
  fix.command = { title, command: DOWNLOAD, arguments: [specifier, uri.toString(), host] };
  return fix;
}
