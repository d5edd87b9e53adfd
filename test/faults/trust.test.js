import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { IN_TERMINAL } from "../../shared/sources/advice.ts";
import { AllowList } from "../../shared/sources/allow-list.ts";
import { Credentials } from "../../shared/hosts/credentials.ts";
import { cache, check, codesOf, filesBelow } from "../support/observations.js";
import { ForwardProxy } from "../support/proxy.js";
import { Sandbox } from "../support/sandbox.js";
import { addSecureHosts } from "../support/secure-hosts.js";

const GOOD = "export const value = 1;\n";

it("the default hosts are allowed over HTTPS on the standard port, and nothing that resembles them", () => {
  const list = new AllowList("https://jsr.io/", IN_TERMINAL);
  const hosts = `jsr.io deno.land cdn.deno.land apiland.deno.dev esm.sh raw.esm.sh cdn.jsdelivr.net
    raw.githubusercontent.com gist.githubusercontent.com esm.run unpkg.com ga.jspm.io cdn.skypack.dev jslib.k6.io
    edge.netlify.com`.split(/\s+/);
  for (const host of hosts) {
    assert.equal(list.refusal(`https://${host}/x.ts`), undefined);
    const near = [`https://${host}:8443`, `https://x.${host}`, `https://${host}.test`, `https://${host}@x.test`];
    for (const origin of [`http://${host}`, ...near]) assert.equal(list.refusal(`${origin}/x.ts`)?.code, "not-allowed");
  }
});

it("a token serves its host on its port, and that host's subdomains", () => {
  const credentials = new Credentials("one@a.test; user:pass@b.test:8080");
  const headerFor = (origin) => credentials.headerFor(new URL(origin));
  assert.equal(headerFor("https://a.test"), "Bearer one");
  assert.equal(headerFor("https://cdn.a.test"), "Bearer one");
  assert.equal(headerFor("https://b.test:8080"), `Basic ${btoa("user:pass")}`);
  for (const other of ["https://xa.test", "https://a.test.x", "https://a.test:1", "https://b.test"])
    assert.equal(headerFor(other), undefined);
});

/** For each file: the diagnostic's code, and the response of `$TLS`. */
const RULES = {
  "redirect.ts": ["not-allowed", { redirect: "$TLSSTRANGER/x.ts" }],
  "nested.ts": ["not-allowed", `import "$TLSSTRANGER/x.ts";`],
  "header.js": ["types-unavailable", { body: GOOD, headers: { "x-typescript-types": "$TLSSTRANGER/x.d.ts" } }],
  "reference.js": ["types-unavailable", `/// <reference types="$TLSSTRANGER/x.d.ts" />\n${GOOD}`],
  "imports-http.ts": ["insecure-import", `import "$B/x.ts";`],
  "redirects-to-http.ts": ["insecure-import", { redirect: "$B/x.ts" }],
  "imports-file.ts": ["local-import", `import "file:///no/such/module.ts";`],
  "redirects-to-file.ts": ["invalid-specifier", { redirect: "file:///no/such/module.ts" }],
};

for (const route of ["directly", "through a proxy"]) {
  it(`each rule holds over TLS, ${route}`, () =>
    Sandbox.use(async (sandbox) => {
      await addSecureHosts(sandbox);
      const proxy = route === "directly" ? undefined : await ForwardProxy.serve(sandbox, "user:proxy-password");
      const { A, B, TLS, TLSSTRANGER } = sandbox.hosts;
      sandbox.env.DENO_AUTH_TOKENS = `secret@${TLS.name};other@${B.name}`;
      for (const [name, [, answer]] of Object.entries(RULES)) sandbox.serve(`$TLS/${name}`, answer);
      sandbox.serve("$TLS/http-types.js", { body: GOOD, headers: { "x-typescript-types": "$B/x.d.ts" } });
      sandbox.serve("$TLS/dynamic.ts", `export const later = () => import("$TLSSTRANGER/x.ts");`);
      sandbox.serve("$TLS/mapped.ts", `export { value } from "mine";`);
      sandbox.serve("$A/upgrade.ts", { redirect: "$TLS/mapped.ts" });
      sandbox.write("deno.json", JSON.stringify({ imports: { mine: "./mine.ts" } }));
      sandbox.write("mine.ts", GOOD);
      const urls = [...Object.keys(RULES), "http-types.js", "dynamic.ts"].map((name) => `$TLS/${name}`);
      const imports = [...urls, "$TLSSTRANGER/x.ts"].map((url) => `import "${url}";\n`).join("");
      sandbox.write("main.ts", `${imports}import { value } from "$A/upgrade.ts";\nexport const a: string = value;`);

      const codes = [...Object.values(RULES).map(([code]) => code), "types-unavailable", "not-allowed", 2322];
      assert.deepEqual(codesOf(await check(sandbox, "main.ts")), codes);
      assert.deepEqual([...TLSSTRANGER.requests, ...B.requests], []);
      const sent = (host, name) => [...new Set(host.requests.map(({ headers }) => headers[name]))];
      assert.deepEqual(sent(TLS, "authorization"), ["Bearer secret"]);
      assert.deepEqual(sent(A, "authorization"), [undefined]);
      assert.deepEqual(sent(TLS, "proxy-authorization"), [undefined]);
      if (!proxy) return;
      assert.deepEqual(new Set(proxy.requests.map(({ url }) => url)), new Set([TLS.name, `${A.origin}/upgrade.ts`]));
      assert.deepEqual(sent(proxy, "authorization"), [undefined]);
    }));
}

it("a proxy's refusal names the proxy, and is never taken for the host's answer", () =>
  Sandbox.use(async (sandbox) => {
    await addSecureHosts(sandbox);
    const proxy = await ForwardProxy.serve(sandbox);
    sandbox.serve("$TLS/mod.ts", GOOD);
    for (const refusal of ["407 Who", "403 Blocked", "404 Unknown", "302 Log in\r\nlocation: /login.ts"]) {
      proxy.refusal = refusal;
      assert.match((await cache(sandbox, 1, "$TLS/mod.ts")).stderr, /the proxy answered \d+/);
      assert.deepEqual(filesBelow(sandbox.denoDir), []);
    }
  }));

it("a proxy without a scheme speaks HTTP, and NO_PROXY passes it by", () =>
  Sandbox.use(async (sandbox) => {
    await addSecureHosts(sandbox);
    const proxy = await ForwardProxy.serve(sandbox);
    sandbox.serve("$TLS/mod.ts", GOOD);
    sandbox.env.HTTPS_PROXY = proxy.name;
    await cache(sandbox, 0, "$TLS/mod.ts");
    sandbox.env.NO_PROXY = "127.0.0.1";
    await cache(sandbox, 0, "--reload", "$TLS/mod.ts");
    assert.deepEqual([proxy.requests.length, sandbox.hosts.TLS.requests.length], [1, 2]);
  }));

it("a repository cannot allow a host through .npmrc, its editor settings or its lockfile", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.write(".npmrc", "@mine:registry=$STRANGER/\n");
    sandbox.write(".vscode/settings.json", `{ "urlsense.allowHosts": ["$STRANGER_HOST"] }`);
    sandbox.write("deno.json", "{}");
    sandbox.write("deno.lock", `{ "version": "5", "redirects": { "$A/x.ts": "$STRANGER/x.ts" } }`);
    sandbox.write("main.ts", `import "npm:@mine/p";\nimport "$A/x.ts";\n`);
    assert.deepEqual(codesOf(await check(sandbox)), ["not-allowed", "not-allowed"]);
    assert.deepEqual(sandbox.hosts.STRANGER.requests, []);
    fs.renameSync(sandbox.path(".npmrc"), path.join(sandbox.home, ".npmrc"));
    assert.deepEqual(codesOf(await check(sandbox)), ["not-found", "not-found"]);
  }));

it("a registry's token follows no redirect, and a tarball's host must be allowed", () =>
  Sandbox.use(async (sandbox) => {
    fs.writeFileSync(path.join(sandbox.home, ".npmrc"), sandbox.expand("//$NPM_HOST/:_authToken=secret\n"));
    for (const [name, host] of Object.entries({ a: "$A", stranger: "$STRANGER" })) {
      sandbox.npm.publish(name, "1.0.0", { files: {} });
      sandbox.serve(`$NPM/${name}/-/${name}-1.0.0.tgz`, { redirect: `${host}/p.tgz` });
    }
    assert.match((await cache(sandbox, 1, "npm:a", "npm:stranger")).stderr, /not an allowed host/);
    const tokens = (name) => sandbox.hosts[name].requests.map(({ headers }) => headers.authorization);
    assert.deepEqual(tokens("NPM"), Array(4).fill("Bearer secret"));
    assert.deepEqual([tokens("A"), tokens("STRANGER")], [[undefined], []]);
  }));

it("neither install scripts nor modules are run", () =>
  Sandbox.use(async (sandbox) => {
    const trace = path.join(sandbox.root, "ran");
    const code = `process.getBuiltinModule("fs").writeFileSync(${JSON.stringify(trace)}, "");`;
    const scripts = { preinstall: "node index.js", install: "node index.js", postinstall: "node index.js" };
    sandbox.npm.publish("p", "1.0.0", { files: { "index.js": code }, manifest: { scripts } });
    sandbox.serve("$A/mod.js", code);
    sandbox.write("main.ts", `import "npm:p";\nimport "$A/mod.js";\n`);
    await cache(sandbox, 0, "main.ts");
    await check(sandbox, "main.ts");
    assert(!fs.existsSync(trace));
    await sandbox.run([process.execPath, filesBelow(sandbox.denoDir).find((file) => file.endsWith("index.js"))]);
    assert(fs.existsSync(trace), "The script would have left a trace.");
  }));
