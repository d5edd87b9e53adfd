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

/** Returns the CPU time that a process and its descendants have used, or NaN on systems other than Linux. */
export function processorSeconds(root) {
  if (!hasProc) return NaN;
  const threads = processTree(root).flatMap(({ pid }) =>
    fs.readdirSync(`/proc/${pid}/task`).map((id) => `/proc/${pid}/task/${id}/schedstat`),
  );
  // Remember each thread's last reading, so that the total still includes threads that have ended.
  const readings = threadSeconds.get(root) ?? threadSeconds.set(root, new Map()).get(root);
  for (const file of threads) readings.set(file, parseInt(fs.readFileSync(file, "utf8")) / 1e9);
  return [...readings.values()].reduce((sum, seconds) => sum + seconds, 0);
}

/** Returns the processes in `pids` that are still running. */
export function survivors(pids) {
  return (hasProc ? fromProc() : fromPs()).filter(({ pid, resident }) => pids.has(pid) && resident > 0);
}

/** Adds up the peak memory of each process in a tree. The result is never below the peak of the tree as a whole. */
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
        return []; // The process ended after /proc was listed.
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
