import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { run } from "./programs.js";

/** A new self-signed certificate as `{ key, cert, file }`. `names` is its subjectAltName. It needs openssl. */
export async function makeCertificate(folder, names = "IP:127.0.0.1,DNS:localhost") {
  const own = fs.mkdtempSync(path.join(folder, "certificate-"));
  const [keyFile, file] = [path.join(own, "key.pem"), path.join(own, "cert.pem")];
  const { status, stderr } = await run([
    ..."openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test".split(" "),
    // Deno rejects a CA certificate as a server's certificate.
    ...["-addext", "basicConstraints=critical,CA:FALSE"],
    ...["-addext", `subjectAltName=${names}`, "-keyout", keyFile, "-out", file],
  ]);
  assert.equal(status, 0, stderr);
  return { key: fs.readFileSync(keyFile), cert: fs.readFileSync(file), file };
}
