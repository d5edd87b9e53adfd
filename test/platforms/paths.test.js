import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { it } from "node:test";
import { renameOver } from "../../shared/files/atomic.ts";
import { denoFolder, stateFolder } from "../../shared/files/folders.ts";
import { canonicalPath, isInside, pathOfUrl, relativeSpecifier, urlOfPath } from "../../shared/files/paths.ts";

const { win32, posix } = path;
const raw = String.raw;

it("every editor's spelling of a Windows file leads to one path", () => {
  const spellings = {
    [raw`C:\Users\Zoë\my app\a.ts`]: [
      "file:///C:/Users/Zo%C3%AB/my%20app/a.ts",
      "file:///c%3A/Users/Zo%C3%AB/my%20app/a.ts",
      "file:///c%3a/Users/Zoë/my app/a.ts",
      "file:/c:/Users/Zoë/my app/a.ts",
      "file://localhost/C:/Users/Zoë/my app/a.ts",
      raw`file:///C:\Users\Zoë\my app\a.ts`,
    ],
    [raw`\\server\share\a.ts`]: ["file://server/share/a.ts", "file:////server/share/a.ts", "file://SERVER/share/a.ts"],
    [raw`\\wsl$\Ubuntu\home\a.ts`]: ["file://wsl$/Ubuntu/home/a.ts", "file://wsl%24/Ubuntu/home/a.ts"],
    [raw`\\wsl.localhost\Ubuntu\a.ts`]: ["file://wsl.localhost/Ubuntu/a.ts"],
    "D:\\": ["file:///d:/", "file:///d%3A/", "file:///d%3A", "file:///d:"],
  };
  for (const [file, uris] of Object.entries(spellings)) {
    for (const uri of [...uris, urlOfPath(file, win32)]) assert.equal(pathOfUrl(uri, win32), file, uri);
  }
});

it("every spelling of a Windows path has one canonical form, which its URL leads back to", () => {
  const spellings = {
    [raw`C:\app\a.ts`]: ["c:/app/a.ts", raw`c:\app\.\lib\..\a.ts`, raw`\\?\C:\app\a.ts`],
    [raw`\\server\Share\a.ts`]: ["//server/Share/a.ts", raw`\\SERVER\Share\a.ts`, raw`\\?\UNC\server\Share\a.ts`],
  };
  for (const [canonical, files] of Object.entries(spellings)) {
    for (const file of files) assert.equal(canonicalPath(file, win32), canonical, file);
    assert.equal(pathOfUrl(urlOfPath(canonical, win32), win32), canonical);
  }
});

it("a URL that names no file of the platform has no path", () => {
  for (const uri of ["file:///home/a.ts", "file:///C:/a%2Fb.ts", "file:///C:/a%00.ts", "untitled:One"])
    assert.equal(pathOfUrl(uri, win32), undefined, uri);
  assert.equal(pathOfUrl("file://server/share/a.ts", posix), undefined);
});

it("Windows ignores case in what lies inside a folder", () => {
  assert(isInside(raw`C:\App`, raw`C:\app\a.ts`, win32));
  assert(isInside("C:\\", raw`C:\a.ts`, win32));
  assert(!isInside(raw`C:\app`, raw`C:\apple\a.ts`, win32));
  assert(!isInside("/App", "/app/a.ts", posix));
});

it("a specifier has forward slashes, and is a URL where no relative path leads", () => {
  const from = raw`C:\app\src\a.ts`;
  assert.equal(relativeSpecifier(from, raw`C:\APP\lib\#b.ts`, win32), "../lib/%23b.ts");
  assert.equal(relativeSpecifier(from, raw`D:\b.ts`, win32), "file:///D:/b.ts");
  assert.equal(relativeSpecifier(from, raw`\\server\share\b.ts`, win32), "file://server/share/b.ts");
});

it("the cache and the state lie where each system keeps caches", () => {
  for (const [platform, home, env, folder] of [
    ["win32", raw`C:\Users\Zoë`, { LOCALAPPDATA: raw`d:\Local` }, "D:\\Local\\"],
    ["win32", raw`C:\Users\Zoë`, {}, "C:\\Users\\Zoë\\AppData\\Local\\"],
    ["darwin", "/Users/zoë", {}, "/Users/zoë/Library/Caches/"],
    ["darwin", "/Users/zoë", { XDG_CACHE_HOME: "/xdg" }, "/xdg/"],
    ["linux", "/home/zoë", { DENO_DIR: "", URLSENSE_DIR: "" }, "/home/zoë/.cache/"],
    ["win32", "C:\\", { DENO_DIR: "e:/x/deno/", URLSENSE_DIR: "e:/x/urlsense" }, "E:\\x\\"],
  ]) {
    assert.equal(denoFolder({ platform, home, env }), `${folder}deno`);
    assert.equal(stateFolder({ platform, home, env }), `${folder}urlsense`);
  }
});

it("a rename that Windows refuses is tried again, with the read-only mark removed", (test) => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "urlsense-test-"));
  test.after(() => fs.rmSync(folder, { recursive: true }));
  const target = path.join(folder, "copy.ts");
  fs.writeFileSync(target, "old", { mode: 0o444 });
  const attempts = (platform, code, failures) => {
    let calls = 0;
    const rename = () => {
      if (++calls <= failures) throw Object.assign(new Error(code), { code });
    };
    const run = () => renameOver("new", target, platform, rename);
    if (failures === Infinity) assert.throws(run, { code });
    else run();
    return calls;
  };
  assert.equal(attempts("darwin", "EPERM", Infinity), 1);
  assert.equal(attempts("win32", "ENOSPC", Infinity), 1);
  assert.equal(fs.statSync(target).mode & 0o200, 0);
  for (const code of ["EPERM", "EACCES", "EBUSY"]) assert.equal(attempts("win32", code, 3), 4);
  assert.equal(fs.statSync(target).mode & 0o200, 0o200);
  assert.equal(attempts("win32", "EBUSY", Infinity), 11);
});
