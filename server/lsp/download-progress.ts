import type { WorkDoneProgressServerReporter } from "vscode-languageserver";
import type { Progress } from "../../shared/download/downloader.ts";
import type { Editor } from "./editor.ts";

/** Shows the progress of downloads in the editor, with a button that cancels them. */
export class DownloadProgress {
  #reporter: Promise<WorkDoneProgressServerReporter> | undefined;

  constructor(
    private readonly editor: Editor,
    private readonly cancel: () => void,
  ) {}

  /** `progress` is undefined when the last download has ended. */
  update(progress: Progress | undefined): void {
    if (!progress) {
      this.#withReporter((reporter) => reporter.done());
      this.#reporter = undefined;
      return;
    }
    const { done, total, url } = progress;
    this.#reporter ??= this.editor.connection.window.createWorkDoneProgress().then((reporter) => {
      reporter.begin("Downloading modules", 0, undefined, true);
      reporter.token?.onCancellationRequested(this.cancel);
      return reporter;
    });
    this.#withReporter((reporter) => reporter.report(Math.floor((100 * done) / total), `${done}/${total} ${url}`));
  }

  #withReporter(use: (reporter: WorkDoneProgressServerReporter) => void): void {
    const reporter = this.#reporter;
    if (reporter) this.editor.scheduler.background("Showing progress", async () => use(await reporter));
  }
}
