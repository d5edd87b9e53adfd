import assert from "node:assert/strict";
import { denoCommand, urlsenseCommand } from "../support/programs.js";
import { Probe } from "./probe.js";
import { printBesideDeno } from "./report.js";
import { timed, turnAbout } from "./sampling.js";

const METRICS = {
  unchanged: { label: "check, with nothing changed", unit: "ms", targets: { native: 3 } },
  changed: { label: "check, after one file changed", unit: "ms", targets: { native: 0.2 } },
};

let stamp = Date.now() % 1_000_000;

/** Deno caches only a check that has passed, so the case with no change is timed on sources without errors. */
export async function benchCheck({ workloads, servers, runs }) {
  for (const workload of workloads) {
    await workload.use(async (sandbox, { entry, title, checked = entry, config }) => {
      const source = sandbox.read(entry);
      const results = await turnAbout(servers, runs, async (server) => {
        const command =
          server === "deno"
            ? denoCommand("check", "--allow-import", ...(config ? ["--config", config] : []), checked)
            : urlsenseCommand("check", `--engine=${server}`, `--allow-import=${sandbox.allowHosts}`, checked);
        const run = () => sandbox.run(command);
        sandbox.write(entry, `${source}\nexport const stamp = ${++stamp};\n`);
        passed(await run());
        const unchanged = await timed(run, passed);
        sandbox.write(entry, new Probe(source).text(++stamp));
        return { unchanged, changed: await timed(run, foundTheError) };
      });
      printBesideDeno(`Checking from the command line: ${title}`, METRICS, results);
    });
  }
}

function passed({ status, stdout, stderr }) {
  assert.equal(status, 0, stdout + stderr);
}

function foundTheError({ status, stdout, stderr }) {
  assert(status === 1 && (stdout + stderr).includes(`to type '${stamp}'`), `Status ${status}:\n${stdout}${stderr}`);
}
