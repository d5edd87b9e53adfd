import os from "node:os";
import { Command, InvalidArgumentError } from "commander";
import { benchCheck } from "./check.js";
import { benchCrowdedCache } from "./crowded-cache.js";
import { benchEditing, benchGrowth } from "./editing.js";
import { benchLint } from "./lint.js";
import { benchSoak } from "./soak.js";
import { generatedGraph, largeWorkspace, realPackages, supabaseFunctions, userWorkspace } from "./workloads.js";

const PARTS = {
  editing: benchEditing,
  lint: benchLint,
  check: benchCheck,
  growth: benchGrowth,
  "crowded-cache": benchCrowdedCache,
  soak: benchSoak,
};
const SERVERS = ["native", "classic", "deno"];
const WORKLOADS = ["packages", "workspace", "functions", "graph"];

const someOf = (choices) => (value) => {
  const chosen = value.split(",");
  if (chosen.every((name) => choices.includes(name))) return chosen;
  throw new InvalidArgumentError(`Choose from ${choices.join(", ")}.`);
};

function count(value) {
  if (/^[1-9]\d*$/.test(value)) return Number(value);
  throw new InvalidArgumentError("Give a whole number above zero.");
}

const program = new Command("npm run bench --")
  .description("Measures urlsense beside the real Deno, and checks every answer that it times.")
  .option("--parts <list>", "what to measure", someOf(Object.keys(PARTS)), Object.keys(PARTS))
  .option("--servers <list>", "urlsense's engines, and deno", someOf(SERVERS), SERVERS)
  .option("--workloads <list>", "built-in projects, for editing, lint and check", someOf(WORKLOADS), WORKLOADS)
  .option("--runs <n>", "processes started for each median", count, 5)
  .option("--edits <n>", "rounds of editing in each run", count, 15)
  .option("--modules <n>", "size of the generated graph", count, 3500)
  .option("--entries <n>", "other entries in the crowded cache", count, 100_000)
  .option("--operations <n>", "length of the soak", count, 10_000)
  .option("--workspace <folder>", "a project to use in place of the built-in ones; it is copied first")
  .option("--cache <folder>", "the DENO_DIR that holds its modules; nothing is downloaded")
  .option("--entry <file>", "its file to edit, which imports a name from a remote module", "main.ts")
  .option("--others <files>", "further files of it to open", (value) => value.split(","), [])
  .parse();

const options = program.opts();
if (Boolean(options.workspace) !== Boolean(options.cache)) program.error("--workspace and --cache go together.");

const builtIn = {
  packages: realPackages(),
  workspace: largeWorkspace(1200),
  functions: supabaseFunctions(30),
  graph: generatedGraph(options.modules),
};
const plan = {
  ...options,
  engines: options.servers.filter((server) => server !== "deno"),
  workloads: options.workspace ? [userWorkspace(options)] : options.workloads.map((name) => builtIn[name]),
};

console.log(`${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, ${os.type()}, Node ${process.version}`);
console.log(`Medians of ${options.runs} runs, taken turn about after one that warms the caches.`);
for (const part of options.parts) await PARTS[part](plan);
