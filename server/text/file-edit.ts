import { LSPErrorCodes, ResponseError } from "vscode-languageserver";
import type { Change } from "./text-changes.ts";

/** An edit as it is inside the server: by offsets, and with the text that it was made for. */
export interface FileEdit {
  /** The file, or the name of a page's inline script. */
  file: string;
  before: string;
  changes: Change[];
  isNew?: boolean;
}

/** The error for an edit that is not made. Its message tells a person why. */
export function refusal(message: string): ResponseError<void> {
  return new ResponseError(LSPErrorCodes.RequestFailed, message);
}

export function isRefusal(error: unknown): error is ResponseError<void> {
  return error instanceof ResponseError && error.code === LSPErrorCodes.RequestFailed;
}

/** For one of several edits that are offered: a refused one is left out, and takes no other with it. */
export function unlessRefused<Result>(make: () => Result): Result | undefined {
  try {
    return make();
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}
