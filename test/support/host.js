import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import path from "node:path";

const CONTENT_TYPES = {
  ".ts": "application/typescript",
  ".mts": "application/typescript",
  ".tsx": "text/tsx",
  ".jsx": "text/jsx",
  ".json": "application/json",
  ".html": "text/html",
  ".tgz": "application/octet-stream",
};

/** A web host on loopback. */
export class Host {
  /** Every request so far, as `{ url, path, method, headers }`. */
  requests = [];
  /** While false, connections are dropped unanswered, though still logged. */
  online = true;
  #routes = new Map();
  #server;

  /** `tls` is `{ key, cert }`, for a host that speaks HTTPS. */
  static async start({ tls } = {}) {
    const host = new Host();
    const answer = (request, response) => host.#answer(request, response);
    host.#server = tls ? https.createServer(tls, answer) : http.createServer(answer);
    // Refuse every tunnel. The sandbox's `$PROXY` relies on this to block requests to the outside.
    host.#server.on("connect", (request, socket) => {
      host.#record(request);
      socket.on("error", () => socket.destroy()).end("HTTP/1.1 403 Forbidden\r\n\r\n");
    });
    await once(host.#server.listen(0, "127.0.0.1"), "listening");
    host.name = `127.0.0.1:${host.#server.address().port}`;
    host.origin = `${tls ? "https" : "http"}://${host.name}`;
    return host;
  }

  /**
   * Serves `target`, a path with its query. A route is a body, `{ body, status, headers, redirect }`, or a
   * `(request, response)` handler. The content type follows the extension, unless `headers` specifies one.
   */
  serve(target, route) {
    const isBody = typeof route === "string" || Buffer.isBuffer(route);
    this.#routes.set(routeKey(target), isBody ? { body: route } : route);
  }

  remove(target) {
    this.#routes.delete(routeKey(target));
  }

  async close() {
    const closed = once(this.#server.close(), "close");
    this.#server.closeAllConnections();
    await closed;
  }

  #record({ url, method, headers }) {
    this.requests.push({ url: url.startsWith("/") ? this.origin + url : url, path: url, method, headers });
  }

  #answer(request, response) {
    this.#record(request);
    if (!this.online) return void request.socket.destroy();
    const route = (request.url.startsWith("/") && this.#routes.get(routeKey(request.url))) || { status: 404 };
    if (typeof route === "function") return void route(request, response);
    const { body = "", redirect, status = redirect ? 302 : 200, headers } = route;
    const contentType = CONTENT_TYPES[path.posix.extname(request.url.split("?")[0])] ?? "application/javascript";
    response.writeHead(status, {
      ...(redirect ? { location: redirect } : { "content-type": contentType }),
      "content-length": Buffer.byteLength(body),
      ...headers,
    });
    response.end(body);
  }
}

/** Decodes the `%2f` in a scoped npm package's name, because only some clients encode that slash. */
function routeKey(target) {
  const { pathname, search } = new URL(`http://host${target}`);
  return pathname.replace(/^(\/@[^/]+)%2f/i, "$1/") + search;
}
