import { createHash } from "node:crypto";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { Header } from "tar";

const BLOCK = 512;

/** An npm registry on a loopback host. The version published last is `latest`. */
export class NpmRegistry {
  #versions = new Map();
  #times = new Map();

  constructor(host) {
    this.host = host;
  }

  /** `files` maps paths to their text; `manifest` is the rest of package.json. Returns the tarball's integrity. */
  publish(name, version, { files, manifest, time }) {
    const packageJson = { name, version, ...manifest };
    const archive = tarball({ ...files, "package.json": JSON.stringify(packageJson) });
    const target = `/${name}/-/${path.posix.basename(name)}-${version}.tgz`;
    this.host.serve(target, archive);

    const dist = {
      tarball: this.host.origin + target,
      shasum: createHash("sha1").update(archive).digest("hex"),
      integrity: `sha512-${createHash("sha512").update(archive).digest("base64")}`,
    };
    const versions = { ...this.#versions.get(name), [version]: { ...packageJson, dist } };
    this.#versions.set(name, versions);
    if (time) this.#times.set(name, { ...this.#times.get(name), [version]: time });
    this.host.serve(`/${name}`, {
      body: JSON.stringify({ name, "dist-tags": { latest: version }, versions, time: this.#times.get(name) }),
      headers: { "content-type": "application/json" },
    });
    return dist.integrity;
  }
}

/** A gzipped archive with `files` under `package/`, as `npm pack` makes it. */
export function tarball(files) {
  const blocks = Object.entries(files).flatMap(([file, text]) => {
    const content = Buffer.from(text);
    const header = new Header({ path: `package/${file}`, type: "File", size: content.length, mode: 0o644 });
    header.encode();
    return [header.block, content, Buffer.alloc((BLOCK - (content.length % BLOCK)) % BLOCK)];
  });
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)]));
}
