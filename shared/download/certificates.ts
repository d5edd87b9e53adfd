/** The certificate authorities that HTTPS trusts, and the client certificate that a registry may require. */
import fs from "node:fs";
import tls from "node:tls";
import { memo } from "../base/memo.ts";
import { describeError, errorCode } from "../base/problem.ts";

export interface ClientCertificate {
  certfile: string;
  keyfile: string;
}

/** The system's bundle of certificate authorities on Debian, on Fedora, on openSUSE, and on Alpine and macOS. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

const authorities = new Map<string, string[]>();

/**
 * Returns the authorities to trust, or undefined to use Node's default list. Passing any authority to Node replaces
 * that list, so the result also includes Node's own authorities, unless `DENO_TLS_CA_STORE` has `system` without
 * `mozilla`.
 */
export function certificateAuthorities(): string[] | undefined {
  const { DENO_CERT: file, NODE_EXTRA_CA_CERTS: extra, DENO_TLS_CA_STORE: named = "" } = process.env;
  const stores = named.split(",").flatMap((store) => store.trim() || []);
  if (!file && !stores.includes("system")) return undefined;
  return memo(authorities, `${file} ${named}`, () => [
    ...(stores.includes("system") ? systemAuthorities() : []),
    ...(stores.includes("system") && !stores.includes("mozilla") ? [] : tls.rootCertificates),
    ...(file ? [readPem(file, "DENO_CERT")] : []),
    ...(extra && fs.existsSync(extra) ? [readPem(extra, "NODE_EXTRA_CA_CERTS")] : []),
  ]);
}

export function readClientCertificate({ certfile, keyfile }: ClientCertificate): { cert: string; key: string } {
  return { cert: readPem(certfile, "The certfile in .npmrc"), key: readPem(keyfile, "The keyfile in .npmrc") };
}

/**
 * Returns the system's authorities. Only Node 22.15 and later can read the keychain of macOS and the store of Windows,
 * so the fallbacks are a bundle file and then Node's own list.
 */
function systemAuthorities(): string[] {
  const { SSL_CERT_FILE: file } = process.env;
  if (file) return [readPem(file, "SSL_CERT_FILE")];
  const fromNode = (tls as { getCACertificates?(type: "system"): string[] }).getCACertificates?.("system");
  if (fromNode?.length) return fromNode;
  const bundle = SYSTEM_BUNDLES.find((each) => fs.existsSync(each));
  return bundle ? [readPem(bundle, bundle)] : [...tls.rootCertificates];
}

function readPem(file: string, name: string): string {
  try {
    return fs.readFileSync(file, "utf8");
  } catch (error) {
    throw Object.assign(new Error(`${name} cannot be read: ${describeError(error)}`), {
      code: `CERT_${errorCode(error)}`,
    });
  }
}
