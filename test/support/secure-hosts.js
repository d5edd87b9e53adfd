import { makeCertificate } from "./certificate.js";
import { Host } from "./host.js";
import { ForwardProxy } from "./proxy.js";

/** Adds the HTTPS hosts `$TLS` (allowed) and `$TLSSTRANGER` (not allowed) to a sandbox, and trusts their certificate. */
export async function addSecureHosts(sandbox, names) {
  const { file, ...tls } = await makeCertificate(sandbox.root, names);
  for (const name of ["TLS", "TLSSTRANGER"]) sandbox.hosts[name] = await Host.start({ tls });
  sandbox.allowHosts.push(sandbox.hosts.TLS.name);
  sandbox.env.DENO_CERT = file;
}

/**
 * Makes loopback hosts stand in for public ones such as `esm.sh`, through a proxy. `sandbox.serve` then accepts the
 * public URLs.
 */
export async function standInFor(sandbox, names) {
  const { file, ...tls } = await makeCertificate(sandbox.root, names.map((name) => `DNS:${name}`).join());
  const { NO_PROXY } = sandbox.env;
  const proxy = await ForwardProxy.serve(sandbox);
  for (const name of names) {
    const host = (sandbox.hosts[name] = await Host.start({ tls }));
    host.origin = `https://${name}`;
    proxy.standIns.set(`${name}:443`, host);
  }
  Object.assign(sandbox.env, { DENO_CERT: file, NO_PROXY });
}
