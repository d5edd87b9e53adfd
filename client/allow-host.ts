import { ConfigurationTarget, workspace } from "vscode";
import type { ExecuteCommandSignature } from "vscode-languageclient";
import { COMMANDS } from "../shared/protocol/lsp-extensions.ts";

/**
 * The server forgets an allowed host when it exits, so the client saves the host. It is saved in the user settings,
 * because workspace settings can be committed and would allow the host for other people too.
 */
export async function storeAllowedHost(
  command: string,
  parameters: unknown[],
  next: ExecuteCommandSignature,
): Promise<unknown> {
  const [host] = parameters;
  if (command !== COMMANDS.allowHost || typeof host !== "string") return next(command, parameters);
  const settings = workspace.getConfiguration("urlsense");
  const hosts = settings.inspect<string[]>("allowHosts")?.globalValue ?? [];
  const [result] = await Promise.all([
    next(command, parameters),
    hosts.includes(host) || settings.update("allowHosts", [...hosts, host], ConfigurationTarget.Global),
  ]);
  return result;
}
