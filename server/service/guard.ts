import { ErrorCodes, ResponseError } from "vscode-languageserver";
import { describeError } from "../../shared/base/problem.ts";
import { describeCrash, type Log } from "../base/log.ts";

/** Runs a task, and turns a crash into a log entry and an error response, so that the server keeps running. */
export async function guard<Result>(
  log: Log,
  task: string,
  run: () => Result | Promise<Result>,
): Promise<Result | ResponseError<void>> {
  try {
    return await run();
  } catch (error) {
    if (error instanceof ResponseError && error.code !== ErrorCodes.InternalError) return error;
    log.error(`${task} failed: ${describeCrash(error)}`);
    return new ResponseError(
      ErrorCodes.InternalError,
      `${task} failed: ${describeError(error).split("\n")[0]}. The urlsense log has the details.`,
    );
  }
}
