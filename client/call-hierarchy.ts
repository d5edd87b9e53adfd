import type { Disposable, Event } from "vscode";
import { CallHierarchyPrepareRequest } from "vscode-languageclient";
import type { ActiveDocument } from "./active-document.ts";
import type { Server } from "./server.ts";

/**
 * VS Code asks only one provider for a call hierarchy. Ours is registered separately for each file that the server
 * handles, so that the built-in TypeScript still provides the call hierarchy of other files.
 */
export function registerCallHierarchy(server: Server, onActive: Event<ActiveDocument>): Disposable {
  return onActive((active) => {
    const feature = server.client?.getFeature(CallHierarchyPrepareRequest.method);
    if (!active || !feature) return;
    const { uri } = active.document;
    const id = uri.toString();
    if (!active.isOwned) feature.unregister(id);
    else if (!feature.getProvider(active.document))
      feature.register({ id, registerOptions: { documentSelector: [{ scheme: uri.scheme, pattern: uri.fsPath }] } });
  });
}
