import { execFileSync } from "node:child_process";
import fs from "node:fs";

const hasProc = fs.existsSync("/proc/self/status");
const threadSeconds = new Map();

/** A process and all its descendants, as `{ pid, resident, peak }` in MB. Only Linux records a true peak. */
export function processTree(root) {
  const all = hasProc ? fromProc() : fromPs();
  const tree = all.filter(({ pid }) => pid === root);
  for (const { pid } of tree) tree.push(...all.filter(({ parent }) => parent === pid));
  return tree;
}

/** The time that the threads of a process and its descendants have run. It needs Linux. */
export function processorSeconds(root) {
  if (!hasProc) return NaN;
  const threads = processTree(root).flatMap(({ pid }) =>
    fs.readdirSync(`/proc/${pid}/task`).map((id) => `/proc/${pid}/task/${id}/schedstat`),
  );
  // A thread that has ended keeps its last reading.
  const readings = threadSeconds.get(root) ?? threadSeconds.set(root, new Map()).get(root);
  for (const file of threads) readings.set(file, parseInt(fs.readFileSync(file, "utf8")) / 1e9);
  return [...readings.values()].reduce((sum, seconds) => sum + seconds, 0);
}

/** Those of `pids` that still run. */
export function survivors(pids) {
  return (hasProc ? fromProc() : fromPs()).filter(({ pid, resident }) => pids.has(pid) && resident > 0);
}

/** The sum of each process's own peak, which is never below the peak of their sum. */
export class PeakMemory {
  #peaks = new Map();

  constructor(root) {
    this.root = root;
  }

  sample() {
    for (const { pid, peak } of processTree(this.root)) this.#peaks.set(pid, Math.max(peak, this.#peaks.get(pid) ?? 0));
    return [...this.#peaks.values()].reduce((sum, peak) => sum + peak, 0);
  }
}

function fromProc() {
  return fs
    .readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      let status;
      try {
        status = fs.readFileSync(`/proc/${pid}/status`, "utf8");
      } catch {
        return []; // It ended after the listing.
      }
      const field = (name) => Number(new RegExp(`^${name}:\\s*(\\d+)`, "m").exec(status)?.[1] ?? 0);
      return { pid: Number(pid), parent: field("PPid"), resident: field("VmRSS") / 1024, peak: field("VmHWM") / 1024 };
    });
}

function fromPs() {
  const lines = execFileSync("ps", ["-A", "-o", "pid=,ppid=,rss="], { encoding: "utf8" }).trim().split("\n");
  return lines.map((line) => {
    const [pid, parent, kilobytes] = line.trim().split(/\s+/).map(Number);
    return { pid, parent, resident: kilobytes / 1024, peak: kilobytes / 1024 };
  });
}
