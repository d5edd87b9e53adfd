/** URLs come from untrusted code, and VS Code renders icons and command links in strings that look like plain text. */
import { window } from "vscode";
import { MessageType, type ShowMessageParams } from "vscode-languageclient";

/** Escapes text for a status bar item or a code lens, where VS Code renders `$(name)` as an icon. */
export function escapeIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}

/**
 * In a notification, `[label](command:…)` is a link that runs the command. VS Code has no way to escape that syntax, so
 * a space is inserted to break it.
 */
export function showMessage({ type, message }: ShowMessageParams): void {
  const text = message.replaceAll("](", "] (");
  if (type === MessageType.Error) void window.showErrorMessage(text);
  else if (type === MessageType.Warning) void window.showWarningMessage(text);
  else void window.showInformationMessage(text);
}
