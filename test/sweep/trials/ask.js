// A trial gets `{ file, text, random, stage, project }`. It may break the text on purpose. It shows the text to the
// server, requests edits, and returns them as proposals. A harm is a failed check on a proposal. A proposal has:
//
//   title, span    what was requested, and where
//   edit, error    the response: a workspace edit, or an error
//   check          a function that takes the edit's changes and returns their harms
//   request        the request to repeat on stock TypeScript; without it, every harm counts as urlsense's
//   watched, undo  other files that the edit could break, and a function that reverts a rename in a message
//   isLocal        whether the edit can break only the files that it changes
//   keepsErrors    whether passing `check` proves that the edit causes no new error
import { uriOf } from "../stage.js";

/** Returns `{ result }`, or `{ error }` for an error response. Throws if the server has exited or times out. */
export async function answerOf(request) {
  try {
    return { result: await request };
  } catch (error) {
    if (typeof error.code !== "number") throw error;
    return { error };
  }
}

export function showText({ stage, file }, text) {
  stage.show(new Map([[file, text]]));
}

/** Wraps plain text edits in a workspace edit. They have no version, so the document's current version is used. */
export function asWorkspaceEdit({ stage, file }, edits) {
  const uri = uriOf(file);
  const { version } = stage.editor.documents.get(uri);
  return { documentChanges: [{ textDocument: { uri, version }, edits: edits ?? [] }] };
}
