import { SingleBar } from "cli-progress";
import { Downloader } from "../../shared/download/downloader.ts";
import type { ModuleSources } from "../../shared/sources/module-sources.ts";
import { note, safe } from "./terminal.ts";

/** Runs downloads with a progress bar on a terminal, and with a line for each download elsewhere. */
export async function withProgress<Result>(
  sources: ModuleSources,
  run: (downloader: Downloader) => Promise<Result>,
): Promise<Result> {
  const bar = new SingleBar({
    format: "Downloading [{bar}] {value}/{total} {url}",
    barsize: 20,
    clearOnComplete: true,
    linewrap: null,
  });
  let started = 0;
  const downloader = new Downloader(sources, ({ done, total, url }) => {
    if (!process.stderr.isTTY && total > started) note(`Download ${safe(url)}`);
    if (!started) bar.start(total, 0, { url: "" });
    started = total;
    bar.setTotal(total);
    bar.update(done, { url: safe(url) });
  });
  try {
    return await run(downloader);
  } finally {
    bar.stop();
  }
}
