import type { DocumentLink, DocumentLinkParams } from "vscode-languageserver";
import { moduleToOpen } from "../../shared/resolve/resolution.ts";
import type { Snapshot } from "./snapshot.ts";

/** Makes each specifier a link to its module's file. Otherwise the editor would open a URL in the browser. */
export function documentLinks(snapshot: Snapshot, { textDocument }: DocumentLinkParams): DocumentLink[] {
  const showsTooltips = snapshot.client.text.documentLink?.tooltipSupport;
  return snapshot.viewsOf(textDocument.uri).flatMap((view) =>
    view.resolvedImports.flatMap(({ import: found, resolution }) => {
      const module = moduleToOpen(resolution);
      if (!module || found.end === 0) return [];
      return [
        {
          range: view.rangeOf(found),
          target: view.presenter.uriOfModule(module),
          tooltip: showsTooltips ? "Open the module" : undefined,
        },
      ];
    }),
  );
}
