import assert from "node:assert/strict";
import { test } from "node:test";
import { makeCertificate } from "./support/certificate.js";
import { Host } from "./support/host.js";
import { NpmRegistry } from "./support/npm-registry.js";
import { check, codesOf } from "./support/observations.js";
import { Sandbox } from "./support/sandbox.js";
import { addSecureHosts } from "./support/secure-hosts.js";

const HOUR_MS = 3_600_000;
const kit = (version) => ({
  files: { "index.js": `exports.version = "${version}";`, "index.d.ts": `export const version: "${version}";` },
});
const expecting = (version) => `import { version } from "npm:kit@1";\nconsole.log(version satisfies "${version}");\n`;

test("a version that is younger than a day is passed over, so that Deno runs on what was cached", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.npm.publish("kit", "1.0.0", { ...kit("1.0.0"), time: new Date(Date.now() - 48 * HOUR_MS) });
    sandbox.npm.publish("kit", "1.1.0", { ...kit("1.1.0"), time: new Date(Date.now() - HOUR_MS) });
    sandbox.write("deno.json", `{ "lock": false }`);
    sandbox.write("main.ts", expecting("1.0.0"));
    assert.deepEqual(await check(sandbox, "main.ts"), []);
    assert.equal((await sandbox.deno("run", "--cached-only", "main.ts")).stdout, "1.0.0\n");
    sandbox.write("deno.json", `{ "lock": false, "minimumDependencyAge": 0 }`);
    sandbox.write("main.ts", expecting("1.1.0"));
    assert.deepEqual(await check(sandbox, "main.ts"), []);
  }));

test("a registry that asks for a client certificate gets the one that .npmrc names", () =>
  Sandbox.use(async (sandbox) => {
    const [server, client] = [await makeCertificate(sandbox.root), await makeCertificate(sandbox.root)];
    const tls = { key: server.key, cert: server.cert, ca: client.cert, requestCert: true };
    const host = (sandbox.hosts.TLS = await Host.start({ tls }));
    new NpmRegistry(host).publish("kit", "1.0.0", kit("1.0.0"));
    Object.assign(sandbox.env, { DENO_CERT: server.file, NPM_CONFIG_REGISTRY: host.origin });
    sandbox.write("deno.json", "{}");
    sandbox.write("main.ts", expecting("1.0.0"));
    assert.equal((await check(sandbox, "main.ts")).length, 1);
    assert.deepEqual(host.requests, []);
    sandbox.write("key.pem", client.key.toString());
    sandbox.write(
      ".npmrc",
      `//${host.name}/:certfile=${client.file}\n//${host.name}/:keyfile=${sandbox.path("key.pem")}\n`,
    );
    assert.deepEqual(await check(sandbox, "main.ts"), []);
  }));

test("the system's authorities count only with DENO_TLS_CA_STORE=system", () =>
  Sandbox.use(async (sandbox) => {
    await addSecureHosts(sandbox);
    sandbox.serve("$TLS/mod.ts", "export {};");
    sandbox.write("main.ts", `import "$TLS/mod.ts";`);
    Object.assign(sandbox.env, {
      SSL_CERT_FILE: sandbox.env.DENO_CERT,
      DENO_CERT: undefined,
      DENO_TLS_CA_STORE: "mozilla",
    });
    assert.deepEqual(codesOf(await check(sandbox, "main.ts")), ["tls-error"]);
    sandbox.env.DENO_TLS_CA_STORE = "system";
    assert.deepEqual(await check(sandbox, "main.ts"), []);
  }));

test("check takes globs, and in a folder leaves out what the tsconfig leaves out", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.write("package.json", "{}");
    sandbox.write("tsconfig.json", `{ "include": ["src"] }`);
    sandbox.write("src/deep/wrong.ts", `export const one: string = 1;`);
    sandbox.write("src/right.ts", `export const two = 2;`);
    sandbox.write("tool.config.ts", `export const three: string = missing;`);
    assert.deepEqual(codesOf(await check(sandbox, ".")), [2322]);
    assert.deepEqual(codesOf(await check(sandbox, "src/**/w*.ts")), [2322]);
    assert.deepEqual(codesOf(await check(sandbox, "src/*.ts")), []);
    assert.deepEqual(codesOf(await check(sandbox, "tool.config.ts")), [2304]);
  }));
