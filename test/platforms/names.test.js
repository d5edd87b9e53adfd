import assert from "node:assert/strict";
import { it } from "node:test";
import { MirrorNames } from "../../server/engine/native/names.ts";
import { npmPackageFolder } from "../../shared/cache/npm-layout.ts";
import { copySegments } from "../../shared/cache/copy-names.ts";
import { entrySegments } from "../../shared/download/tarball.ts";
import { assertPortable } from "../support/portable-names.js";

const nameOf = (url) => copySegments(url, "TypeScript");

it("a plain URL keeps its name", () => {
  assert.equal(nameOf("https://a.test/std@0.224.0/path/mod.ts").join("/"), "a.test/std@0.224.0/path/mod.ts");
});

it("awkward URLs get names that Windows and macOS take, and keep apart", () => {
  const long = `${"folder/".repeat(30)}a.ts`;
  const paths = `con.ts CON.ts nul/a.ts aux.d/a.ts com1.x.ts lpt9 a./a.ts a%20/a.ts a:b.ts a*b.ts a|b.ts a.ts? a.ts?x
    a.ts A.ts a.TS a.ts/a.ts a.ts/ /a.ts a%2fa.ts a/a.ts A/a.ts %C3%A9.ts e%CC%81.ts ${"x".repeat(300)}.ts ${long}
    Folder/${long} xxxxcon.aaaaaaaaaaa/${long}`.split(/\s+/);
  const origins = [
    "https://a.test",
    "http://a.test",
    "https://a.test:8443",
    "https://a.test.",
    "https://[::1]",
    "https://con",
  ];
  const names = origins.flatMap((origin) => paths.map((rest) => nameOf(`${origin}/${rest}`)));
  names.forEach(assertPortable);
  assert.equal(new Set(names.map((segments) => segments.join("/").toLowerCase())).size, names.length);
});

it("packages whose names differ only in case have their own folders", () => {
  const [lower, upper] = ["json", "JSON"].map((name) => npmPackageFolder("/cache", "https://a.test/", name));
  assert.notEqual(lower.toLowerCase(), upper.toLowerCase());
});

it("no path in an archive leads out under Windows' rules", () => {
  for (const name of ["p\\..\\x", "p/.. /x", "p/.../x", "p/C:x", "C:\\x", "\\\\server\\share\\x", "/x"])
    assert.equal(entrySegments(name), undefined, name);
  assert.deepEqual(entrySegments("./package\\lib//..a.js"), ["lib", "..a.js"]);
});

it("the native engine's mirror holds drives, shares and odd names, and gives each back", () => {
  for (const root of ["C:/Users/Zoë (work)/state/1-0/0", "//server/share$/state/0", "/Users/zoë/Library/Caches/0"]) {
    const names = new MirrorNames(root);
    const files = ["C:/app/a.ts", "D:/app/a.ts", "//wsl$/Ubuntu/a.ts", "/Users/zoë/node_modules/p/package.json"];
    for (const file of files) {
      const mirrored = names.mirrored(file, true, `${root}/0`);
      assert.doesNotMatch(mirrored.slice(root.length), /:|\/\/|\/node_modules\/|\/package\.json/);
      assert.equal(names.restore(`in "${mirrored}"`), `in "${file}"`);
      // The engine writes drive letters in lower case.
      assert.equal(names.restore(mirrored.replace(/^C:/, "c:")), file);
    }
  }
});
