import { STATUS_CODES } from "node:http";
import { describeError, errorCode, Problem } from "../base/problem.ts";
import { notFound } from "../resolve/remote.ts";

const TLS_ERROR = /CERT|^ERR_(TLS|SSL)|^EPROTO$|UNABLE_TO_(VERIFY|GET)|SELF_SIGNED/;

export function statusProblem(url: URL, status: number): Problem {
  const { href, host } = url;
  if (status === 407) return proxyProblem(url, status);
  if (status === 404) return notFound(href);
  const answer = `${href} could not be downloaded: ${host} answered ${status} ${STATUS_CODES[status] ?? ""}`.trim();
  if (status === 401 || status === 403) {
    return new Problem(
      "unauthorized",
      `${answer}. Put a token for it into DENO_AUTH_TOKENS, as "token@${host}", or for an npm registry into .npmrc.`,
    );
  }
  if (status === 408 || status === 429 || status >= 500)
    return new Problem("server-error", `${answer}. Try again later.`);
  return new Problem("not-found", `${answer}. Check the URL.`);
}

export function proxyProblem({ href, host }: URL, status: number): Problem {
  const answer = `${href} could not be downloaded: the proxy answered ${status} ${STATUS_CODES[status] ?? ""}`.trim();
  return status === 407
    ? new Problem("unauthorized", `${answer}. Put the proxy's user and password into HTTP_PROXY or HTTPS_PROXY.`)
    : new Problem("offline", `${answer}, so ${host} cannot be reached. Check HTTPS_PROXY and NO_PROXY.`);
}

export function networkProblem({ href, host }: URL, error: unknown, bodyHasBegun: boolean): Problem {
  const code = errorCode(error);
  const cause = describeError(error).trim() || code;
  if (TLS_ERROR.test(code ?? "")) {
    return new Problem(
      "tls-error",
      `${href} could not be downloaded: the TLS connection to ${host} failed (${cause}). If the host uses your own certificate authority, set DENO_CERT to its certificate file.`,
    );
  }
  if (bodyHasBegun)
    return new Problem(
      "truncated",
      `The download of ${href} was cut short (${cause}), so the incomplete body was not cached. Try again.`,
    );
  return new Problem(
    "offline",
    `${href} could not be downloaded: ${host} cannot be reached (${cause}). You may be offline; check the network connection and the proxy.`,
  );
}
