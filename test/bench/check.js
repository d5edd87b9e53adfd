import assert from "node:assert/strict";
import { denoCommand, urlsenseCommand } from "../support/programs.js";
import { Probe } from "./probe.js";
import { printBesideDeno } from "./report.js";
import { timed, turnAbout } from "./sampling.js";

const METRICS = { check: { label: "check, after the first run", unit: "ms", targets: { native: 0.5 } } };
const STAMP = 4711;

/** The sources have an error, since Deno skips a check that has passed before. */
export async function benchCheck({ workloads, servers, runs }) {
  for (const workload of workloads) {
    await workload.use(async (sandbox, { entry, title }) => {
      sandbox.write(entry, new Probe(sandbox.read(entry)).text(STAMP));
      const results = await turnAbout(servers, runs, async (server) => {
        const command =
          server === "deno"
            ? denoCommand("check", "--allow-import", entry)
            : urlsenseCommand("check", `--engine=${server}`, `--allow-import=${sandbox.allowHosts}`, entry);
        return { check: await timed(() => sandbox.run(command), foundTheError) };
      });
      printBesideDeno(`Checking from the command line: ${title}`, METRICS, results);
    });
  }
}

function foundTheError({ status, stdout, stderr }) {
  assert(status === 1 && (stdout + stderr).includes(`to type '${STAMP}'`), `Status ${status}:\n${stdout}${stderr}`);
}
