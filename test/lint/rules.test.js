import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { DENO_RULES, RULES_BY_TAG } from "../../server/lint/rule-names.ts";
import { parseArchive } from "../support/fixture/archive.js";
import { Sandbox } from "../support/sandbox.js";
import { denoFindings, ourFindings } from "./findings.js";

test("the rules and their tags are Deno's", () =>
  Sandbox.use(async (sandbox) => {
    const { rules } = JSON.parse((await sandbox.deno("lint", "--rules", "--json")).stdout);
    const ours = (rule) => Object.keys(RULES_BY_TAG).filter((tag) => RULES_BY_TAG[tag].includes(rule));
    assert.deepEqual(
      Object.fromEntries([...DENO_RULES].map((rule) => [rule, ours(rule).sort()])),
      Object.fromEntries(rules.map(({ code, tags }) => [code, tags.sort()])),
    );
  }));

test("each recommended rule reports the lines that deno lint does", () =>
  Sandbox.use(async (sandbox) => {
    const { files } = parseArchive(fs.readFileSync(path.join(import.meta.dirname, "cases.txt"), "utf8"));
    const named = [...files.keys()].map((name) => path.parse(name).name);
    assert.deepEqual(
      RULES_BY_TAG.recommended.filter((rule) => !named.includes(rule)),
      [],
    );
    const include = [...named, "no-process-global"];
    sandbox.write("deno.json", JSON.stringify({ unstable: ["sloppy-imports"], lint: { rules: { include } } }));
    for (const [name, text] of files) sandbox.write(`routes/${name}`, text.replaceAll("<NBSP>", "\u00a0"));
    const expected = await denoFindings(sandbox);
    for (const name of files.keys()) {
      const own = new RegExp(`^routes/${name}:\\d+ ${path.parse(name).name}$`);
      assert(
        expected.some((finding) => own.test(finding)),
        `Deno reports nothing of ${name}'s rule`,
      );
    }
    const found = await ourFindings(sandbox);
    const without = (all, others) => all.filter((each) => !others.includes(each));
    assert.deepEqual({ missed: without(expected, found), extra: without(found, expected) }, { missed: [], extra: [] });
  }));
