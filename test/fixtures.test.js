import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { describe, it } from "node:test";
import { FIXTURE_FOLDER, FIXTURE_NAMES } from "./support/fixture/names.js";
import { runFixture } from "./support/fixture/run.js";
import { WITHOUT_LINKS } from "./support/links.js";

const engines = process.env.FIXTURE_ENGINE?.split(",") ?? ["native", "classic"];

describe("fixtures", { concurrency: Math.min(os.availableParallelism(), 4) }, () => {
  for (const name of FIXTURE_NAMES) {
    const text = fs.readFileSync(path.join(FIXTURE_FOLDER, `${name}.txt`), "utf8");
    const skip = /^symlink\(/m.test(text) && WITHOUT_LINKS;
    for (const engine of engines)
      it(`${name} (${engine})`, { skip }, () => runFixture(text, engine, { asksDeno: engine === engines[0] }));
  }
});
