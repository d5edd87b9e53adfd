import assert from "node:assert/strict";
import fs from "node:fs";
import { it } from "node:test";
import { gzipSync } from "node:zlib";
import { eventually } from "../support/eventually.js";
import { cache, check, codesOf, ENGINES, expectCodes, requestsFor } from "../support/observations.js";
import { Sandbox } from "../support/sandbox.js";
import { addSecureHosts } from "../support/secure-hosts.js";

const GOOD = "export const value = 1;\n";
const TYPESCRIPT = { "content-type": "application/typescript" };
const GZIP = { "content-encoding": "gzip" };
const partly = (headers, then) => (request, response) =>
  response.writeHead(200, { ...TYPESCRIPT, ...headers }).write("export const", () => then?.(request.socket));

/** For each fault: the diagnostic's code, a part of its message, and the host's response. */
const FAULTS = {
  missing: ["not-found", "404", { status: 404 }],
  gone: ["not-found", "410", { status: 410 }],
  private: ["unauthorized", "DENO_AUTH_TOKENS", { status: 401 }],
  forbidden: ["unauthorized", "DENO_AUTH_TOKENS", { status: 403 }],
  throttled: ["server-error", "429", { status: 429, headers: { "retry-after": "3600" } }],
  crashed: ["server-error", "500", { status: 500 }],
  busy: ["server-error", "503", { status: 503, headers: { "retry-after": "0" } }],
  dropped: ["offline", "cannot be reached", (request) => request.socket.destroy()],
  garbled: ["offline", "cannot be reached", (request) => request.socket.end("not HTTP\r\n\r\n")],
  silent: ["timeout", "URLSENSE_TIMEOUT", () => {}],
  stalled: ["timeout", "URLSENSE_TIMEOUT", partly({})],
  cut: ["truncated", "cut short", partly({ "content-length": 100 }, (socket) => socket.destroy())],
  "cut-chunks": ["truncated", "cut short", partly({}, (socket) => socket.destroy())],
  "cut-gzip": ["truncated", "cut short", { body: gzipSync(GOOD).subarray(0, 20), headers: GZIP }],
  "unknown-encoding": ["unsupported-media-type", "zstd", { body: "?", headers: { "content-encoding": "zstd" } }],
  page: ["unsupported-media-type", "html", { body: "<html>", headers: { "content-type": "text/html" } }],
  loop: ["redirect-loop", "loop", { redirect: "/loop-back.ts" }],
};
const NAMES = Object.keys(FAULTS);

function serveFaults(sandbox) {
  sandbox.env.URLSENSE_TIMEOUT = "2";
  for (const name of NAMES) sandbox.serve(`$A/${name}.ts`, FAULTS[name][2]);
  sandbox.serve("$A/loop-back.ts", { redirect: "/loop.ts" });
}

function writeImporter(sandbox) {
  sandbox.serve("$B/fine.ts", GOOD);
  const imports = NAMES.map((name) => `import "$A/${name}.ts";\n`).join("");
  sandbox.write("main.ts", `${imports}import { value } from "$B/fine.ts";\nexport const text: string = value;\n`);
}

for (const engine of ENGINES) {
  it(`each failure has its diagnostic, is left alone while typing, and is tried again on save (${engine})`, () =>
    Sandbox.use(async (sandbox) => {
      serveFaults(sandbox);
      writeImporter(sandbox);
      const editor = await sandbox.startEditor({ engine });
      editor.open("main.ts");
      const codes = [...NAMES.map((name) => FAULTS[name][0]), 2322];
      const found = await expectCodes(editor, "main.ts", codes);
      NAMES.forEach((name, line) => assert.match(found[line].message, new RegExp(FAULTS[name][1], "i")));

      for (const name of NAMES) sandbox.serve(`$A/${name}.ts`, GOOD);
      sandbox.forgetRequests();
      for (const key of "// typing") {
        editor.change("main.ts", editor.text("main.ts") + key);
        await editor.diagnostics("main.ts");
      }
      await expectCodes(editor, "main.ts", codes);
      assert.deepEqual(sandbox.requests, []);

      await eventually(() => {
        editor.save("main.ts");
        return expectCodes(editor, "main.ts", [2322], 500);
      });
    }));
}

it("a failed --reload leaves every good entry as it was", () =>
  Sandbox.use(async (sandbox) => {
    const redirects = { portal: "/page.ts", "moved-away": "/missing.ts", elsewhere: "$STRANGER/x.ts" };
    const urls = [...NAMES, ...Object.keys(redirects)].map((name) => `$A/${name}.ts`);
    for (const url of urls) sandbox.serve(url, GOOD);
    await cache(sandbox, 0, ...urls);
    const entries = () => urls.map((url) => fs.readFileSync(sandbox.hashedFile(url), "utf8"));
    const before = entries();
    serveFaults(sandbox);
    for (const [name, redirect] of Object.entries(redirects)) sandbox.serve(`$A/${name}.ts`, { redirect });
    await cache(sandbox, 1, "--reload", ...urls);
    assert.deepEqual(entries(), before);
    assert.deepEqual(sandbox.hosts.STRANGER.requests, []);
    await cache(sandbox, 0, "--cached-only", ...urls);
  }));

it("--reload follows a module that has really moved", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/mod.ts", GOOD);
    await cache(sandbox, 0, "$A/mod.ts");
    sandbox.serve("$A/mod.ts", { redirect: "/new.ts" });
    sandbox.serve("$A/new.ts", GOOD);
    await cache(sandbox, 0, "--reload", "$A/mod.ts");
    assert.equal(
      JSON.parse((await sandbox.urlsense("info", "--json", "$A/mod.ts")).stdout).url,
      sandbox.expand("$A/new.ts"),
    );
  }));

it("a passing failure is tried three times, and a lasting one once", () =>
  Sandbox.use(async (sandbox) => {
    serveFaults(sandbox);
    const attempts = { crashed: 3, busy: 3, dropped: 3, cut: 3, throttled: 1, missing: 1, private: 1, page: 1 };
    const names = Object.keys(attempts);
    await cache(sandbox, 1, ...names.map((name) => `$A/${name}.ts`));
    assert.deepEqual(
      Object.fromEntries(names.map((name) => [name, requestsFor(sandbox, `$A/${name}.ts`).length])),
      attempts,
    );
  }));

it("Retry-After is obeyed, as seconds and as a date", () =>
  Sandbox.use(async (sandbox) => {
    const forms = { seconds: () => "2", date: () => new Date(Date.now() + 3000).toUTCString() };
    for (const [name, retryAfter] of Object.entries(forms)) {
      // If `Retry-After` were ignored, all three attempts would fail before this host starts to serve the module.
      let opens;
      sandbox.serve(`$A/${name}.ts`, (_, response) => {
        if (Date.now() >= (opens ??= Date.now() + 1800)) response.writeHead(200, TYPESCRIPT).end(GOOD);
        else response.writeHead(429, { "retry-after": retryAfter() }).end();
      });
    }
    await cache(sandbox, 0, "$A/seconds.ts", "$A/date.ts");
    assert.equal(sandbox.requests.length, 4);
  }));

it("a host that drips bytes for ever is given up", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.env.URLSENSE_TIMEOUT = "0.1";
    sandbox.serve("$A/mod.ts", (_, response) => {
      const drip = setInterval(() => response.write(" "), 5);
      response.on("close", () => clearInterval(drip));
    });
    assert.match((await cache(sandbox, 1, "$A/mod.ts")).stderr, /timed out/);
  }));

it("a certificate that is unknown, unreadable or for another name is a TLS error", () =>
  Sandbox.use(async (sandbox) => {
    await addSecureHosts(sandbox, "DNS:another.test");
    sandbox.serve("$TLS/mod.ts", GOOD);
    sandbox.serve("$A/mod.ts", GOOD);
    sandbox.write("main.ts", `import "$TLS/mod.ts";\nimport "$A/mod.ts";\nimport "https://$B_HOST/plain.ts";\n`);
    for (const [file, cause] of [
      [sandbox.path("absent.pem"), /DENO_CERT cannot be read/],
      [sandbox.env.DENO_CERT, /altnames/],
      [undefined, /self.signed/],
    ]) {
      sandbox.env.DENO_CERT = file;
      const found = await check(sandbox, "main.ts");
      assert.deepEqual(codesOf(found), ["tls-error", "tls-error"]);
      assert.match(found[0].message, cause);
    }
    assert.deepEqual(sandbox.hosts.TLS.requests, []);
  }));

it("--cached-only makes no request, and --reload=prefix only those that start so", () =>
  Sandbox.use(async (sandbox) => {
    for (const url of ["$A/lib/a.ts", "$A/other.ts", "$B/b.ts"]) sandbox.serve(url, GOOD);
    sandbox.write("main.ts", `import "$A/lib/a.ts";\nimport "$A/other.ts";\nimport "$B/b.ts";\n`);
    const requested = async (status, ...flags) => {
      sandbox.forgetRequests();
      await cache(sandbox, status, ...flags, "main.ts");
      return sandbox.requests.map(({ path }) => path).sort();
    };
    assert.deepEqual(await requested(1, "--cached-only"), []);
    assert.deepEqual(codesOf(await check(sandbox, "--cached-only")), ["no-cache", "no-cache", "no-cache"]);
    assert.deepEqual(await requested(0), ["/b.ts", "/lib/a.ts", "/other.ts"]);
    assert.deepEqual(await requested(0), []);
    assert.deepEqual(await requested(0, "--reload=$A/lib/,$B"), ["/b.ts", "/lib/a.ts"]);
    assert.deepEqual(await requested(0, "--reload"), ["/b.ts", "/lib/a.ts", "/other.ts"]);
    assert.deepEqual(await requested(2, "--reload", "--cached-only"), []);
    assert.deepEqual(await requested(2, "absent.ts"), []);
    assert.deepEqual(await requested(2, "--no-such-flag"), []);
  }));

it("content that differs from the lockfile or the registry's checksum is not kept", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/mod.ts", GOOD);
    sandbox.jsr.publish("@s/p", "1.0.0", { files: { "mod.ts": GOOD } });
    sandbox.serve("$JSR/@s/p/1.0.0/mod.ts", "export const swapped = 1;");
    sandbox.npm.publish("p", "1.0.0", { files: { "index.d.ts": GOOD } });
    sandbox.serve("$NPM/p/-/p-1.0.0.tgz", gzipSync("swapped"));
    sandbox.write("deno.json", "{}");
    sandbox.write("deno.lock", JSON.stringify({ version: "5", remote: { "$A/mod.ts": "0".repeat(64) } }));
    sandbox.write("main.ts", `import "$A/mod.ts";\nimport "jsr:@s/p@1";\nimport "npm:p@1";\n`);
    assert.deepEqual(codesOf(await check(sandbox)), ["lockfile-mismatch", "integrity-mismatch", "integrity-mismatch"]);
    assert.deepEqual(codesOf(await check(sandbox, "--cached-only")), ["no-cache", "no-cache", "no-cache"]);
  }));
