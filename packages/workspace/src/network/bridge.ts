import type { Endpoint } from "@jumpseat/core";
import { withoutBrackets } from "./policy.ts";

/** Where the sandbox sees the folder that holds the proxy's socket. */
export const NETWORK_MOUNT = "/run/jumpseat-network";
export const SOCKET_NAME = "proxy.sock";
/** Above the range that Linux hands out by itself, and unlikely to be one that a repository's tests use. */
const PROXY_PORT = 61_080;

/**
 * Runs in the sandbox, because package managers cannot use a proxy on a Unix socket. It passes its proxy port on to the
 * socket, and each other port through a tunnel to the same port of the worker's loopback. It prints a line once it
 * listens. It has no privileges: the proxy outside decides every request.
 */
const BRIDGE_SCRIPT = `const net = require("net");
const socketPath = "${NETWORK_MOUNT}/${SOCKET_NAME}";
const join = (a, b) => [[a, b], [b, a]].forEach(([from, to]) => from.on("error", () => to.destroy()).pipe(to));
const listen = (port, address, open) => new Promise((done) =>
  net.createServer({ allowHalfOpen: true, noDelay: true }, open).on("error", done).listen(port, address, done));
const tunnel = (path) => (client) => {
  client.on("error", () => {});
  require("http").request({ socketPath, method: "CONNECT", path }).on("error", () => client.destroy())
    .on("connect", ({ statusCode }, socket) => statusCode === 200 ? join(client, socket) : [client, socket].forEach((s) => s.destroy()))
    .end();
};
Promise.all([
  listen(${PROXY_PORT}, "127.0.0.1", (client) => join(client, net.connect(socketPath))),
  ...JSON.parse(process.argv[1]).map(([port, address, target]) => listen(port, address, tunnel(target))),
]).then(() => console.log());`;

/** Starts the bridge in the background, waits for its line, and then runs the remaining arguments. */
const LAUNCHER = `node=$1; [ -x "$node" ] || node=$(command -v node)
{ env -i "$node" -e "$2" "$3" </dev/null 2>/dev/null & } | read -r _ || echo "Jumpseat could not connect the sandbox to its proxy." >&2
shift 3; exec "$@"`;

const PROXY_URL = `http://127.0.0.1:${PROXY_PORT}`;
const OWN_LOOPBACK = "localhost,127.0.0.1,::1,0.0.0.0";

/** Sends a command's traffic to the bridge, except what goes to the servers that it starts itself. */
export const BRIDGE_ENV = {
  ...{ http_proxy: PROXY_URL, https_proxy: PROXY_URL, no_proxy: OWN_LOOPBACK },
  ...{ HTTP_PROXY: PROXY_URL, HTTPS_PROXY: PROXY_URL, NO_PROXY: OWN_LOOPBACK },
  // Yarn 2 and later read only their own variables, and Node's `fetch`, which corepack uses, has to be told.
  ...{ YARN_HTTP_PROXY: PROXY_URL, YARN_HTTPS_PROXY: PROXY_URL, NODE_USE_ENV_PROXY: "1" },
};

/** The arguments that go before a command. Clients use no proxy for loopback, so allowed ports there get a tunnel. */
export function bridgeLauncher(allowed: Endpoint[]): string[] {
  const tunnels = allowed
    .filter(({ host }) => /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(host))
    .map(({ host, port }) => [port, host === "localhost" ? "127.0.0.1" : withoutBrackets(host), `${host}:${port}`]);
  return ["/bin/sh", "-c", LAUNCHER, "sh", process.execPath, BRIDGE_SCRIPT, JSON.stringify(tunnels)];
}
