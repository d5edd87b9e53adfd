/**
 * Sends one HTTP request, with retries. Redirects are not followed, because each hop must pass the allow list first.
 */
import http from "node:http";
import https from "node:https";
import { setTimeout as sleep } from "node:timers/promises";
import tls from "node:tls";
import { HttpProxyAgent } from "http-proxy-agent";
import { HttpsProxyAgent } from "https-proxy-agent";
import { getProxyForUrl } from "proxy-from-env";
import { memo } from "../base/memo.ts";
import { Problem } from "../base/problem.ts";
import { moduleUrl, queryOf } from "../base/url.ts";
import type { Headers } from "../cache/layouts.ts";
import { readBody } from "./body.ts";
import { certificateAuthorities, type ClientCertificate, readClientCertificate } from "./certificates.ts";
import { networkProblem, proxyProblem, statusProblem } from "./http-problems.ts";

export interface Response {
  headers: Headers;
  body: Buffer;
}

export interface RequestOptions {
  authorization?: string;
  certificate?: ClientCertificate;
  accept?: string;
  maxBytes: number;
  signal: AbortSignal;
}

/** Claim to be Deno: CDNs choose which code to serve by this header, and Deno will run what urlsense downloads. */
const USER_AGENT = "Deno/2.9.6";
const ATTEMPTS = 3;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 30_000;
/** This must exceed 30 seconds: esm.sh may send nothing for that long while it builds a package for the first time. */
const DEFAULT_TIMEOUT_SECONDS = 45;
/**
 * The limit for a whole request, as a multiple of the timeout. Without it, a host that trickles bytes would never time
 * out.
 */
const WHOLE_REQUEST_TIMEOUTS = 30;
const REDIRECTS = [301, 302, 303, 307, 308];
/** Headers that are not stored, because they describe the transfer or the user and not the body. */
const DROPPED_HEADERS = ["content-encoding", "content-length", "transfer-encoding", "set-cookie"];

const agents = new Map<string, http.Agent>();

/** A redirect is returned with a `location` header and an empty body. The promise rejects only on cancellation. */
export async function get(url: URL, options: RequestOptions): Promise<Response | Problem> {
  for (let attempt = 1; ; attempt++) {
    const { outcome, retryAfter } = await attemptOnce(url, options);
    const isTransient = outcome instanceof Problem && ["server-error", "truncated", "offline"].includes(outcome.code);
    const pause = pauseOf(retryAfter) ?? FIRST_PAUSE_MS * 2 ** (attempt - 1);
    if (!isTransient || attempt === ATTEMPTS || pause > LONGEST_PAUSE_MS) return outcome;
    await sleep(pause, undefined, { signal: options.signal });
  }
}

async function attemptOnce(
  url: URL,
  options: RequestOptions,
): Promise<{ outcome: Response | Problem; retryAfter?: string }> {
  const seconds =
    Number(process.env.URLSENSE_TIMEOUT) > 0 ? Number(process.env.URLSENSE_TIMEOUT) : DEFAULT_TIMEOUT_SECONDS;
  const timeout = new AbortController();
  const abort = () => timeout.abort();
  let idleTimeout = setTimeout(abort, seconds * 1000);
  const idleTimer = {
    pause: () => clearTimeout(idleTimeout),
    restart() {
      clearTimeout(idleTimeout);
      idleTimeout = setTimeout(abort, seconds * 1000);
    },
  };
  const deadline = setTimeout(abort, Math.min(seconds * 1000 * WHOLE_REQUEST_TIMEOUTS, 2 ** 31 - 1));
  options.signal.addEventListener("abort", abort);
  let response: http.IncomingMessage | undefined;
  try {
    options.signal.throwIfAborted();
    response = await send(url, options, timeout.signal);
    const status = response.statusCode ?? 0;
    // If a proxy refuses the tunnel, the agent returns the proxy's response as if it came from the host. Such a
    // response is recognized by its socket, which has no TLS.
    if (url.protocol === "https:" && !(response.socket instanceof tls.TLSSocket))
      return { outcome: proxyProblem(url, status) };
    const headers = storedHeaders(response.headers);
    if (REDIRECTS.includes(status) && headers.location) return { outcome: { headers, body: Buffer.alloc(0) } };
    if (status !== 200 && status !== 203)
      return { outcome: statusProblem(url, status), retryAfter: headers["retry-after"] };
    delete headers.location;
    const body = await readBody(url.href, response, options.maxBytes, idleTimer);
    return { outcome: body instanceof Problem ? body : { headers, body } };
  } catch (error) {
    options.signal.throwIfAborted();
    if (!timeout.signal.aborted) return { outcome: networkProblem(url, error, response !== undefined) };
    return {
      outcome: new Problem(
        "timeout",
        `${url.href} timed out: ${url.host} did not answer within ${seconds} s. Try again, or raise URLSENSE_TIMEOUT.`,
      ),
    };
  } finally {
    clearTimeout(idleTimeout);
    clearTimeout(deadline);
    options.signal.removeEventListener("abort", abort);
    if (!response?.complete) response?.destroy();
    else response.resume();
  }
}

function send(
  url: URL,
  { authorization, certificate, accept = "*/*" }: RequestOptions,
  signal: AbortSignal,
): Promise<http.IncomingMessage> {
  const headers = {
    accept,
    "accept-encoding": "gzip, br",
    "user-agent": USER_AGENT,
    ...(authorization && { authorization }),
  };
  return new Promise((resolve, reject) => {
    const client = url.protocol === "https:" ? https : http;
    // Reject on abort here too. A request that waits for its proxy has no socket yet, and would not notice the signal.
    signal.addEventListener("abort", () => reject(signal.reason));
    const path = url.pathname + queryOf(moduleUrl(url));
    const ca = client === https ? certificateAuthorities() : undefined;
    const identity = client === https && certificate ? readClientCertificate(certificate) : {};
    client.get(url, { path, headers, signal, agent: agentFor(url), ca, ...identity }, resolve).on("error", reject);
  });
}

function agentFor(url: URL): http.Agent {
  const proxy = proxyFor(url);
  const isSecure = url.protocol === "https:";
  return memo(agents, `${url.protocol}${proxy}`, () => {
    const options = {
      keepAlive: true,
      ca: isSecure || proxy.startsWith("https:") ? certificateAuthorities() : undefined,
    };
    if (proxy) return isSecure ? new HttpsProxyAgent(proxy, options) : new HttpProxyAgent(proxy, options);
    return isSecure ? new https.Agent(options) : new http.Agent(options);
  });
}

/**
 * Returns the proxy for a URL. A proxy address without a scheme gets `http://`, as in Deno and curl, whereas
 * `proxy-from-env` would give it the request's scheme.
 */
function proxyFor(url: URL): string {
  const proxy = getProxyForUrl(url.href);
  const bare = proxy.replace(/^https:\/\//, "");
  const isBare = Object.entries(process.env).some(
    ([name, value]) => /^(https|all)_proxy$/i.test(name) && value === bare,
  );
  return isBare && bare !== proxy ? `http://${bare}` : proxy;
}

function storedHeaders(headers: http.IncomingHttpHeaders): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) => (DROPPED_HEADERS.includes(name) ? [] : [[name, String(value)]])),
  );
}

/** Converts `Retry-After`, which is a number of seconds or a date, to milliseconds. */
function pauseOf(retryAfter: string | undefined): number | undefined {
  if (!retryAfter) return undefined;
  const pause = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  return Number.isNaN(pause) ? undefined : Math.max(0, pause);
}
