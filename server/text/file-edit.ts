import { LSPErrorCodes, ResponseError } from "vscode-languageserver";
import type { Change } from "./text-changes.ts";

/** The server's internal form of an edit: changes by offset, together with the text that the offsets refer to. */
export interface FileEdit {
  /** The file's path, or the virtual file name of a page's inline script. */
  file: string;
  before: string;
  changes: Change[];
  isNew?: boolean;
}

/** Creates the error with which the server refuses to make an edit. `message` tells the user why. */
export function refusal(message: string): ResponseError<void> {
  return new ResponseError(LSPErrorCodes.RequestFailed, message);
}

export function isRefusal(error: unknown): error is ResponseError<void> {
  return error instanceof ResponseError && error.code === LSPErrorCodes.RequestFailed;
}

/** Returns undefined if `make` throws a refusal, so that one refused edit does not fail a whole list of actions. */
export function unlessRefused<Result>(make: () => Result): Result | undefined {
  try {
    return make();
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}
