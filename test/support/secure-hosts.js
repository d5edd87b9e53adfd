import { makeCertificate } from "./certificate.js";
import { Host } from "./host.js";

/** Adds the HTTPS hosts `$TLS` (allowed) and `$TLSSTRANGER` (not allowed) to a sandbox, and trusts their certificate. */
export async function addSecureHosts(sandbox, names) {
  const { file, ...tls } = await makeCertificate(sandbox.root, names);
  for (const name of ["TLS", "TLSSTRANGER"]) sandbox.hosts[name] = await Host.start({ tls });
  sandbox.allowHosts.push(sandbox.hosts.TLS.name);
  sandbox.env.DENO_CERT = file;
}
