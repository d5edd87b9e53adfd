import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { describe, it } from "node:test";
import { runFixture } from "./support/fixture/run.js";

const folder = path.join(import.meta.dirname, "fixtures");
const engines = process.env.FIXTURE_ENGINE?.split(",") ?? ["native", "classic"];
const filter = new RegExp(process.env.FIXTURE ?? "");

const names = fs
  .readdirSync(folder, { recursive: true })
  .filter((file) => file.endsWith(".txt"))
  .map((file) => file.slice(0, -".txt".length).replaceAll(path.sep, "/"))
  .filter((name) => filter.test(name))
  .sort();

describe("fixtures", { concurrency: Math.min(os.availableParallelism(), 4) }, () => {
  for (const name of names) {
    for (const engine of engines) {
      it(`${name} (${engine})`, () =>
        runFixture(fs.readFileSync(path.join(folder, `${name}.txt`), "utf8"), engine, {
          asksDeno: engine === engines[0],
        }));
    }
  }
});
