import type { DocumentLink, DocumentLinkParams } from "vscode-languageserver";
import { moduleToOpen } from "../../shared/resolve/resolution.ts";
import type { Session } from "../lsp/session.ts";

/** Makes each specifier a link to its module. An editor would else send a URL to the browser. */
export function documentLinks(session: Session, { textDocument }: DocumentLinkParams): DocumentLink[] {
  const showsTooltips = session.client.text.documentLink?.tooltipSupport;
  return session.viewsOf(textDocument.uri).flatMap((view) =>
    view.links.flatMap(({ import: found, resolution }) => {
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
