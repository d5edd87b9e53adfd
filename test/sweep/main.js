import fs from "node:fs";
import path from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { defaultUrl } from "registry-url";
import { Sandbox } from "../support/sandbox.js";
import { copyProject } from "./project.js";
import { KINDS, sweep } from "./sweep.js";

/** npm runs scripts in the repository's root. `INIT_CWD` is the folder in which the user ran npm. */
const fromCaller = (value) => path.resolve(process.env.INIT_CWD ?? ".", value);

function folder(value) {
  if (fs.statSync(fromCaller(value), { throwIfNoEntry: false })?.isDirectory()) return fromCaller(value);
  throw new InvalidArgumentError("There is no such folder.");
}

function wholeNumber(value) {
  if (/^\d+$/.test(value)) return Number(value);
  throw new InvalidArgumentError("Give a whole number.");
}

function kinds(value) {
  if (value.split(",").every((kind) => Object.hasOwn(KINDS, kind))) return value.split(",");
  throw new InvalidArgumentError(`Choose from ${Object.keys(KINDS).join(", ")}.`);
}

function trial(value) {
  if (Object.hasOwn(KINDS, /^\d+\.(.+)\.\d+$/.exec(value)?.[1])) return value;
  throw new InvalidArgumentError("Give a name from a report, such as 12.refactor.0.");
}

const options = new Command("npm run sweep --")
  .description("Applies the built server's edits at seeded places in a copy of a project, and checks each for harm.")
  .requiredOption("--workspace <folder>", "the project, which is not changed", folder)
  .option("--cache <folder>", "a DENO_DIR that has the project's imports; nothing is downloaded", folder)
  .option("--jsr-url <url>", "the JSR registry that the cache was filled from", "https://jsr.io/")
  .option("--npm-registry <url>", "the npm registry that the cache was filled from", defaultUrl)
  .addOption(new Option("--engine <name>", "which engine answers").choices(["native", "classic"]).default("native"))
  .option("--seed <number>", "decides the places", wholeNumber, 1)
  .option("--edits <number>", "about how many edits to make", wholeNumber, 200)
  .option("--kinds <list>", `some of ${Object.keys(KINDS).join(",")}`, kinds)
  .addOption(new Option("--trial <name>", "repeat one trial of a report").argParser(trial).conflicts("kinds"))
  .option("--report <file>", "where to write each harm; without it, ours are printed", fromCaller)
  .parse()
  .opts();

const results = await Sandbox.use(
  (sandbox) => {
    copyProject(options.workspace, sandbox.workspace);
    // These URLs only select folders in the cache: downloads are off, and the sandbox's proxy refuses every request.
    Object.assign(sandbox.env, { JSR_URL: options.jsrUrl, NPM_CONFIG_REGISTRY: options.npmRegistry });
    return sweep(sandbox, options);
  },
  { denoDir: options.cache },
);

if (options.report) fs.writeFileSync(options.report, results.report);
else for (const { isOurs, text } of results.findings) if (isOurs || options.trial) console.log(`${text}\n`);
console.log(results.summary);
process.exitCode = results.total("ours") > 0 ? 1 : 0;
