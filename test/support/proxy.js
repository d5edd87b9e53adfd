import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { pipeline } from "node:stream";

/** A forwarding and tunnelling proxy on loopback. It reaches the sandbox's hosts and nothing else. */
export class ForwardProxy {
  /** Every request so far, as `{ method, url, headers }`. */
  requests = [];
  /** If set, the status line and headers with which every tunnel is refused. */
  refusal;
  /** The errors of connections that either end dropped. */
  drops = [];
  /** The loopback hosts that stand in for public ones, by the public `host:port`. */
  standIns = new Map();
  #server = http.createServer((request, response) => this.#forward(request, response));
  #sockets = new Set();
  #sandbox;
  #authorization;

  /** Starts a proxy that the sandbox uses for every host. With `login` (`user:password`), it requires that login. */
  static async serve(sandbox, login) {
    const proxy = new ForwardProxy();
    proxy.#sandbox = sandbox;
    proxy.#authorization = login && `Basic ${Buffer.from(login).toString("base64")}`;
    proxy.#server.on("connect", (request, socket) => proxy.#tunnel(request, socket));
    proxy.#server.on("connection", (socket) => proxy.#sockets.add(socket));
    await once(proxy.#server.listen(0, "127.0.0.1"), "listening");
    proxy.name = `127.0.0.1:${proxy.#server.address().port}`;
    sandbox.hosts.FORWARD = proxy;
    sandbox.env.HTTP_PROXY = sandbox.env.HTTPS_PROXY = `http://${login ? `${login}@` : ""}${proxy.name}`;
    delete sandbox.env.NO_PROXY;
    return proxy;
  }

  async close() {
    const closed = once(this.#server.close(), "close");
    for (const socket of this.#sockets) socket.destroy();
    await closed;
  }

  #statusFor({ method, url, headers }, target) {
    this.requests.push({ method, url, headers });
    if (headers["proxy-authorization"] !== this.#authorization) return 407;
    return Object.values(this.#sandbox.hosts).some((host) => host !== this && host.name === target) ? 200 : 403;
  }

  #forward(request, response) {
    const status = this.#statusFor(request, new URL(request.url).host);
    if (status !== 200) return void response.writeHead(status).end();
    const headers = { ...request.headers };
    delete headers["proxy-authorization"];
    http
      .get(request.url, { headers }, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)))
      .on("error", (error) => response.destroy(error));
  }

  #tunnel(request, socket) {
    const target = this.standIns.get(request.url)?.name ?? request.url;
    const status = this.#statusFor(request, target);
    const noteDrop = (error) => error && this.drops.push(error);
    if (status !== 200 || this.refusal)
      return void socket.on("error", noteDrop).end(`HTTP/1.1 ${this.refusal ?? `${status} Refused`}\r\n\r\n`);
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    pipeline(socket, net.connect(Number(target.split(":")[1]), "127.0.0.1"), socket, noteDrop);
  }
}
