// Writes a cache entry, a package or a read-only copy with urlsense's own code, and kills itself at a given step.
// kills.test.js bundles and runs it.
import fs from "node:fs";
import { ReadOnlyCopies } from "../../shared/cache/read-only-copies.ts";
import { Store } from "../../shared/cache/store.ts";
import { installTarball } from "../../shared/download/tarball.ts";
import { Disk } from "../../shared/files/disk.ts";

const { kind, step, fraction, denoDir, stateDir, url, source, folder } = JSON.parse(process.argv[2]);
const content = fs.readFileSync(source);

// Each change to the disk has two steps at which to die: before it (or part-way through a write), and after it.
let steps = 0;
const die = () => process.kill(process.pid, "SIGKILL");
for (const name of ["mkdirSync", "writeFileSync", "renameSync", "rmSync"]) {
  const original = fs[name];
  fs[name] = (target, data, ...rest) => {
    if (steps++ === step) {
      if (name === "writeFileSync") original(target, data.slice(0, data.length * fraction), ...rest);
      die();
    }
    const result = original(target, data, ...rest);
    if (steps++ === step) die();
    return result;
  };
}

if (kind === "entry") new Store(denoDir, new Disk()).put(url, { "content-type": "application/typescript" }, content);
if (kind === "package") await installTarball(content, folder, url);
if (kind === "copy") {
  const copies = new ReadOnlyCopies(stateDir);
  copies.write(copies.copyFileOf(url, "TypeScript"), url, content.toString());
}
console.log(steps);
