// Stand-ins for the registries and CDNs. Their URLs and responses follow the source code of the real services.
import { Sandbox } from "../support/sandbox.js";
import { standInFor } from "../support/secure-hosts.js";

const HOSTS = "deno.land cdn.deno.land esm.sh esm.run cdn.jsdelivr.net unpkg.com ga.jspm.io cdn.skypack.dev".split(" ");
const JSON_TYPE = { "content-type": "application/json" };

/** Version 2 breaks code that takes `size` for a number. */
const sizeIn = (version) => (version.startsWith("2.") ? ["string", `"large"`] : ["number", "1"]);
const script = (version) => `export const size = ${sizeIn(version)[1]};\n`;
const source = (version) => `export const size: ${sizeIn(version).join(" = ")};\n`;
const types = (version) => `export declare const size: ${sizeIn(version)[0]};\n`;

export const VERSIONS = ["1.0.0", "1.2.0", "2.0.0"];

/** Each CDN's URLs for a release of an npm package. */
export function cdnUrls(name, version) {
  return [
    `https://esm.sh/${name}@${version}`,
    `https://esm.sh/v135/${name}@${version}/extra?target=es2022`,
    `https://esm.run/${name}@${version}`,
    `https://cdn.jsdelivr.net/npm/${name}@${version}/+esm`,
    `https://cdn.jsdelivr.net/npm/${name}@${version}/dist/extra.js`,
    `https://unpkg.com/${name}@${version}/dist/index.js?module`,
    `https://ga.jspm.io/npm:${name}@${version}/dist/index.js`,
    `https://cdn.skypack.dev/${name}@${version}?dts`,
  ];
}

export function publishOnNpm(sandbox, name, version, { time, ...more } = {}) {
  const files = { "dist/index.js": script(version), "dist/index.d.ts": types(version) };
  Object.assign(files, { "dist/extra.js": script(version), "dist/extra.d.ts": types(version) });
  const manifest = { type: "module", exports: { ".": "./dist/index.js", "./extra": "./dist/extra.js" }, ...more };
  sandbox.npm.publish(name, version, { files, manifest, time });
  const declarations = `https://esm.sh/${name}@${version}/dist/index.d.ts`;
  sandbox.serve(declarations, types(version));
  for (const url of cdnUrls(name, version))
    sandbox.serve(url, {
      body: script(version),
      headers: url.includes("esm.sh") ? { "x-typescript-types": declarations } : {},
    });
}

export function publishOnJsr(sandbox, name, version, more) {
  sandbox.jsr.publish(name, version, { files: { "mod.ts": source(version) }, ...more });
}

/** `name` is `std`, or a module of deno.land/x. The list has the newest first. */
export function publishOnDenoLand(sandbox, name, versions, files = ["mod.ts"]) {
  const body = JSON.stringify({ latest: versions.at(-1), versions: versions.toReversed() });
  sandbox.serve(`https://cdn.deno.land/${name}/meta/versions.json`, { body, headers: JSON_TYPE });
  const base = `https://deno.land/${name === "std" ? "" : "x/"}${name}`;
  for (const file of files) {
    for (const version of versions) sandbox.serve(`${base}@${version}/${file}`, source(version.replace(/^v/, "")));
    sandbox.serve(`${base}/${file}`, { redirect: `${base}@${versions.at(-1)}/${file}` });
  }
}

/** Serves `npm:kit`, `jsr:@own/tool` and `deno.land/x/old` in `VERSIONS`. */
export async function servePackages(sandbox) {
  await standInFor(sandbox, HOSTS);
  for (const version of VERSIONS) {
    publishOnNpm(sandbox, "kit", version);
    publishOnJsr(sandbox, "@own/tool", version);
  }
  publishOnDenoLand(
    sandbox,
    "old",
    VERSIONS.map((version) => `v${version}`),
  );
}

/** Runs `body` in a sandbox that has the packages of `servePackages`, and `files` in its workspace. */
export function withPackages(files, body) {
  return Sandbox.use(async (sandbox) => {
    await servePackages(sandbox);
    sandbox.writeAll({ "deno.json": {}, ...files });
    await body(sandbox);
  });
}

/** Returns a module that imports each specifier, and that type-checks only if each imported `size` is a number. */
export function importing(...specifiers) {
  const imports = specifiers.map((specifier, index) => `import { size as size${index} } from "${specifier}";\n`);
  return `${imports.join("")}export const sizes: number[] = [${specifiers.map((_, index) => `size${index}`).join(", ")}];\n`;
}
