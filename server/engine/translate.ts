export interface Translation {
  uri(uri: string): string;
  /** Rewrites text that is shown to the user or inserted by an edit. `key` is the name of its field. */
  text?(text: string, key: string): string;
}

const URI_KEYS = new Set(["uri", "targetUri", "oldUri", "newUri"]);
const TEXT_KEYS = new Set([
  "message",
  "value",
  "label",
  "detail",
  "description",
  "documentation",
  "title",
  "name",
  "containerName",
  "newText",
  "insertText",
  "filterText",
  "placeholder",
  "reason",
]);

/** Rewrites the URIs and texts of any LSP message, in place. `data` fields are opaque and are not changed. */
export function translate<Message>(message: Message, translation: Translation): Message {
  if (typeof message !== "object" || message === null) return message;
  if (Array.isArray(message)) {
    for (const item of message) translate(item, translation);
    return message;
  }
  const fields = message as Record<string, unknown>;
  for (const key in fields) {
    const value = fields[key];
    if (typeof value === "string") {
      if (URI_KEYS.has(key)) fields[key] = translation.uri(value);
      else if (translation.text && TEXT_KEYS.has(key)) fields[key] = translation.text(value, key);
    } else if (key === "changes" && value) {
      fields[key] = Object.fromEntries(
        Object.entries(value).map(([uri, edits]) => [translation.uri(uri), translate(edits, translation)]),
      );
    } else if (key !== "data" && key !== "range") translate(value, translation);
  }
  return message;
}
