import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { namedPaths } from "../shared/config/named-paths.ts";
import { Disk } from "../shared/files/disk.ts";
import { TomlFile } from "../shared/syntax/toml-file.ts";

const plain = (value) => JSON.parse(JSON.stringify(value));

/** The text of each path that a file move would update in Supabase's config.toml. */
function pathsIn(text) {
  const [disk, file] = [new Disk(), path.resolve("/project/supabase/config.toml")];
  disk.open(file, text);
  return namedPaths(disk, disk.stat(file), "toml").map(({ start, end }) => text.slice(start, end));
}

test("TOML's tables, dotted keys, inline tables and arrays are read", () => {
  const text = `a.b = 1\n[c."d e"]\nf = { g = ['h', true] }\n[c]\ni = """j"""\n[[k]]\nl = 1\n[[k]]\n[k.m]`;
  const expected = { a: { b: 1 }, c: { "d e": { f: { g: ["h", true] } }, i: "j" }, k: [{ l: 1 }, { m: {} }] };
  assert.deepEqual(plain(new TomlFile(text, "a.toml").value), expected);
});

test("of invalid TOML, the lines above the error are used, and one warning points at the error", () => {
  for (const invalid of ["b = ", "b = 'open", "b = [1,\n2,", `b = """open`, "[b", "a = 2", "?\n".repeat(1000)]) {
    const text = `a = 1\n${invalid}\nc = 3\n`;
    const { value, problems } = new TomlFile(text, "a.toml");
    assert.deepEqual(plain(value), { a: 1 }, invalid);
    assert.equal(problems.length, 1, invalid);
    assert.equal(text.slice(0, problems[0].start).split("\n").length, 2, invalid);
  }
});

test("hostile TOML changes no prototype and overflows no stack", () => {
  const { value } = new TomlFile(
    `[__proto__]\npolluted = true\n[a]\nb = ${"[".repeat(20_000)}${"]".repeat(20_000)}`,
    "a",
  );
  assert.deepEqual(Object.keys(value), ["__proto__", "a"]);
  assert.equal({}.polluted, undefined);
});

test("paths are found in each form that TOML has for a key, and not in comments or other strings", () => {
  const text = `
    # entrypoint = "./comment.ts"
    note = """
    import_map = "./text.json"
    """
    [functions."quoted"]
    import_map = './a.json' # comment
    [functions.own-entry]
    "entrypoint" = "./b.ts"
    [functions]
    dotted.verify_jwt = false
    inline = { entrypoint = "./c.ts" }`;
  assert.deepEqual(pathsIn(text), ["quoted", "./a.json", "./b.ts", "dotted", "./c.ts"]);
});

test("paths in and below a syntax error are found too", () => {
  const valid = `list = [\n[1], # ]\n"""\n""",\n]\n`;
  for (const invalid of ["port = ", `id = """open`, "x = [1,\n2", `x = [${"\n1,".repeat(50)}`, "a = 1\na = 2"])
    assert.deepEqual(pathsIn(`${valid}${invalid}\n[functions.a]\nimport_map = "./a.json"`), ["a", "./a.json"], invalid);
  assert.deepEqual(pathsIn(`import_map = "./a.json",\nimport_map = "./b.json" // c`), ["./a.json", "./b.json"]);
});
