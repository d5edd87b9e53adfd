import { SingleBar } from "cli-progress";
import { Downloader, type Progress } from "../../shared/download/downloader.ts";
import type { ModuleSources } from "../../shared/sources/module-sources.ts";
import { note, safe } from "./terminal.ts";

/**
 * Returns a function that shows download progress: as a bar on a terminal, and otherwise as one line for each download.
 * Call that function with undefined to remove the bar.
 */
export function progressPrinter(): (progress: Progress | undefined) => void {
  const bar = new SingleBar({
    format: "Downloading [{bar}] {value}/{total} {url}",
    barsize: 20,
    clearOnComplete: true,
    linewrap: null,
  });
  let started = 0;
  return (progress) => {
    if (!progress) {
      started = 0;
      return bar.stop();
    }
    const { done, total, url } = progress;
    if (!process.stderr.isTTY && total > started) note(`Download ${safe(url)}`);
    if (!started) bar.start(total, 0, { url: "" });
    started = total;
    bar.setTotal(total);
    bar.update(done, { url: safe(url) });
  };
}

/** Calls `run` with a downloader whose progress is shown. */
export async function withProgress<Result>(
  sources: ModuleSources,
  run: (downloader: Downloader) => Promise<Result>,
): Promise<Result> {
  const print = progressPrinter();
  try {
    return await run(new Downloader(sources, print));
  } finally {
    print(undefined);
  }
}
