import { createHash } from "node:crypto";

const sha256 = (content) => createHash("sha256").update(content).digest("hex");

/** A JSR registry on a loopback host. */
export class JsrRegistry {
  #versions = new Map();

  constructor(host) {
    this.host = host;
  }

  /** `files` maps paths such as `mod.ts` to their text. Returns the checksum that a lockfile holds for the version. */
  publish(name, version, { files, exports = "./mod.ts", yanked = false }) {
    const manifest = {};
    for (const [file, text] of Object.entries(files)) {
      this.host.serve(`/${name}/${version}/${file}`, text);
      manifest[`/${file}`] = { size: Buffer.byteLength(text), checksum: `sha256-${sha256(text)}` };
    }
    const meta = JSON.stringify({ manifest, exports: typeof exports === "string" ? { ".": exports } : exports });
    this.host.serve(`/${name}/${version}_meta.json`, meta);

    const versions = { ...this.#versions.get(name), [version]: yanked ? { yanked } : {} };
    this.#versions.set(name, versions);
    const [scope, shortName] = name.slice(1).split("/");
    const latest = Object.keys(versions).findLast((candidate) => !versions[candidate].yanked);
    this.host.serve(`/${name}/meta.json`, JSON.stringify({ scope, name: shortName, latest, versions }));
    return sha256(meta);
  }
}
