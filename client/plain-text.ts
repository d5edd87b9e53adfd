/** A URL is a stranger's text, and VS Code finds icons and command links in strings that look plain. */
import { window } from "vscode";
import { MessageType, type ShowMessageParams } from "vscode-languageclient";

/** For a status item or a code lens, where `$(name)` is an icon. */
export function escapeIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}

/** In a notification `[label](command:…)` is a link that runs the command, and there is no escape for it. */
export function showMessage({ type, message }: ShowMessageParams): void {
  const text = message.replaceAll("](", "] (");
  if (type === MessageType.Error) void window.showErrorMessage(text);
  else if (type === MessageType.Warning) void window.showWarningMessage(text);
  else void window.showInformationMessage(text);
}
