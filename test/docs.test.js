import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { KNOWN_HOSTS } from "../shared/hosts/known-hosts.ts";
import { PLATFORMS } from "../shared/platforms/index.ts";
import { SETTINGS } from "../shared/protocol/settings.ts";
import { REPOSITORY } from "./support/programs.js";

const read = (name) => fs.readFileSync(path.join(REPOSITORY, name), "utf8");
const cells = (text) =>
  text.split("\n").map((line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );

test("the docs give each setting as it is declared", () => {
  const rows = cells(read("docs/settings.md"));
  for (const [name, { default: value, description }] of Object.entries(SETTINGS)) {
    const expected = [`\`${name}\``, value === undefined ? "" : `\`${JSON.stringify(value)}\``, description];
    assert.deepEqual(
      rows.find(([first]) => first === expected[0]),
      expected,
    );
  }
});

test("the docs list exactly the diagnostic codes that there are", () => {
  const declared = /type ProblemCode =([^;]*)/.exec(read("shared/base/problem.ts"))[1].match(/[a-z-]+/g);
  const listed = cells(read("docs/diagnostics.md")).flatMap(([first = ""]) => first.match(/(?<=`)[a-z-]+(?=`)/g) ?? []);
  assert.deepEqual(listed.sort(), declared.sort());
});

test("the docs list exactly the hosts that are allowed by default", () => {
  const [, list] = /downloads only from:([^]*?)over HTTPS/.exec(read("docs/trust.md"));
  const listed = [...list.matchAll(/`(.*?)`/g)].map(([, host]) => host);
  const allowed = new Set([...KNOWN_HOSTS, ...PLATFORMS].flatMap(({ hosts }) => hosts));
  assert.deepEqual(listed.sort(), [...allowed].sort());
});

test("each link between the docs leads to a file", () => {
  const pages = ["README.md", ...fs.readdirSync(path.join(REPOSITORY, "docs")).map((name) => `docs/${name}`)];
  const targets = pages
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, to]) => path.join(page, "..", to)),
    );
  assert(targets.length > 10);
  assert.deepEqual(
    targets.filter((target) => !fs.existsSync(path.join(REPOSITORY, target))),
    [],
  );
});

test("each path of the repository that the docs mention exists", () => {
  const pages = fs.readdirSync(path.join(REPOSITORY, "docs")).filter((name) => name.endsWith(".md"));
  const mentioned = pages.flatMap(
    (name) => read(`docs/${name}`).match(/(?<=`)(client|server|shared|test)\/[\w./-]*(?=`)/g) ?? [],
  );
  assert(mentioned.length > 10);
  assert.deepEqual(
    mentioned.filter((file) => !fs.existsSync(path.join(REPOSITORY, file))),
    [],
  );
});
