// A trial disturbs a file, asks the server, and returns what it proposes. It gets `{ file, text, random, stage,
// project }`, and shows the text that it asks about. A proposal has:
//
//   title, span    what was asked, and where
//   edit, error    the answer: a workspace edit, or the error response
//   check          the checks for its kind, from changes to harms
//   request        what stock TypeScript needs to be asked the same; without it every harm is ours
//   watched, undo  further files that it could break, and how to take a rename back in a message
//   isLocal        whether it can break only the files that it changes
//   keepsErrors    whether passing `check` proves that it brings no new error
import { uriOf } from "../stage.js";

/** `{ result }`, or `{ error }` for an error response. A server that is gone or silent ends the sweep. */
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

/** Plain text edits as a workspace edit. They can carry no version, so they get the right one. */
export function asWorkspaceEdit({ stage, file }, edits) {
  const uri = uriOf(file);
  const { version } = stage.editor.documents.get(uri);
  return { documentChanges: [{ textDocument: { uri, version }, edits: edits ?? [] }] };
}
