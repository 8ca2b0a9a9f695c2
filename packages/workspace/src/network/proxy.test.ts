import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startProxy } from "@jumpseat/fakes";
import { pino } from "pino";
import { beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { AllowList } from "./allow-list.ts";
import { startAllowListProxy } from "./proxy.ts";

let port, seen, pages;
beforeEach(async () => {
  [seen, pages] = [[], {}];
  const server = createServer(({ url, headers }, response) => {
    seen.push(`${headers.host}${url}`);
    const { status = 200, location = "", body = "served" } = pages[url] ?? {};
    response.writeHead(status, { location, connection: "close" }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  port = server.address().port;
  return () => server.close();
});

async function startWith({
  listed = [],
  configured = [],
  defaults = [],
  resolve = async () => ["127.0.0.1"],
  upstream,
}) {
  const folder = mkdtempSync(join(tmpdir(), "jumpseat-proxy-"));
  const path = join(folder, "socket");
  const list = new AllowList({ configured, defaults: async () => defaults, resolve, log: pino({ level: "silent" }) });
  const rules = (target) => list.rules(target, listed);
  const proxy = await startAllowListProxy(path, { rules, resolve, upstreamFor: () => upstream });
  onTestFinished(() => proxy.close().then(() => rmSync(folder, { recursive: true })));

  async function send(text) {
    const socket = connect(path);
    socket.write(text);
    return (await socket.toArray()).join("");
  }
  const get = (url, host) => `GET ${url} HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`;
  return {
    refusals: proxy.refusals,
    request: (target, host = target) => send(get(`http://${target}/`, host)),
    tunnel: (target) => send(`CONNECT ${target} HTTP/1.1\r\n\r\n${get("/", target)}`),
  };
}
const registryAt = (host, kind = "other") => ({ kind, url: `http://${host}:${port}/index` });

describe.each(["request", "tunnel"])("a %s", (kind) => {
  it("goes to the address that was checked, with no second lookup", async () => {
    const resolve = vi.fn(async () => ["127.0.0.1"]);
    const proxy = await startWith({ configured: [registryAt("localhost"), registryAt("registry.test")], resolve });
    expect(await proxy[kind](`registry.test:${port}`)).toContain("served");
    expect(resolve.mock.calls).toEqual([["registry.test"]]);
  });

  it("is refused for another name or port, which is not even looked up", async () => {
    const resolve = vi.fn();
    const proxy = await startWith({ listed: ["cdn.test:1"], configured: [registryAt("registry.test")], resolve });
    const targets = [`cdn.test:${port}`, `a.registry.test:${port}`, `127.0.0.1:${port}`];
    for (const target of targets) expect(await proxy[kind](target)).toMatch(/^HTTP\/1.1 403[^]*not on the allow-list/);
    expect([...proxy.refusals.keys()]).toEqual(targets);
    expect([...resolve.mock.calls, ...seen]).toEqual([]);
  });

  it("is refused for a listed name if any of its addresses is private and not listed", async () => {
    const listed = [`cdn.test:${port}`, `127.0.0.1:${port}`];
    const proxy = await startWith({ listed, resolve: async () => ["127.0.0.1", "127.0.0.2"] });
    expect(await proxy[kind](listed[0])).toMatch(/^HTTP\/1.1 403[^]*private address/);
    expect(seen).toEqual([]);
  });

  it("goes through the worker's proxy, which resolves a name that the worker cannot", async () => {
    const upstream = await startProxy({ credentials: "me:secret" });
    onTestFinished(upstream.close);
    upstream.routes.set("cdn.test:81", port).set("lan.test:81", port);
    const proxy = await startWith({
      listed: ["cdn.test:81", "lan.test:81"],
      resolve: (host) =>
        host === "lan.test" ? Promise.resolve(["127.0.0.1"]) : Promise.reject(new Error("ENOTFOUND")),
      upstream: upstream.url.replace("//", "//me:secret@"),
    });
    expect(await proxy[kind]("CDN.test.:81")).toContain("served");
    for (const target of ["other.test:81", "lan.test:81"]) expect(await proxy[kind](target)).toContain("403");
    expect([upstream.forwarded, upstream.refused]).toEqual([["cdn.test:81"], []]);
  });

  it("fails for a listed name that does not resolve, and does not count as blocked", async () => {
    const proxy = await startWith({ listed: ["cdn.test:81"], resolve: () => Promise.reject(new Error("ENOTFOUND")) });
    expect(await proxy[kind]("cdn.test:81")).toMatch(/^HTTP\/1.1 502[^]*cannot resolve cdn.test/);
    expect(proxy.refusals.size).toBe(0);
  });
});

it("does not let the Host header choose another site on an allowed server", async () => {
  const proxy = await startWith({ configured: [registryAt("registry.test")] });
  await proxy.request(`registry.test:${port}`, "admin.test");
  expect(seen).toEqual([`registry.test:${port}/`]);
});

it("allows a package manager's default registry beside the configured one", async () => {
  const proxy = await startWith({
    configured: [registryAt("mirror.test")],
    defaults: [registryAt("default.registry")],
  });
  expect(await proxy.tunnel(`default.registry:${port}`)).toContain("served");
});

describe("a registry's download host", () => {
  const packument = (tarball) => ({ body: JSON.stringify({ versions: { "1.0.0": { dist: { tarball } } } }) });

  it.each([
    ["npm", (url) => ({ "/index/ms": packument(`${url}/ms.tgz`) })],
    ["npm", (url) => ({ "/index/ms": packument("/ms.tgz"), "/ms.tgz": { status: 302, location: `${url}/ms.tgz` } })],
    ["python", (url) => ({ "/index/pip/": { body: `<a href="${url}/pip-1.tar.gz#sha256=0">pip</a>` } })],
    ["cargo", (url) => ({ "/index/config.json": { body: JSON.stringify({ dl: url, api: "http://api.test:81" }) } })],
  ])("is allowed when a %s registry announces it", async (kind, pagesFor) => {
    pages = pagesFor(`http://files.test:${port}`);
    const proxy = await startWith({ configured: [registryAt("127.0.0.1", kind)] });
    expect(await proxy.tunnel(`files.test:${port}`)).toContain("served");
    const asked = seen.length;
    expect(await proxy.tunnel("api.test:81")).toContain("403");
    expect(seen).toHaveLength(asked);
  });

  it.each(["files.test", "127.0.0.2"])(
    "is refused as %s, at another private address than the registry",
    async (host) => {
      pages = { "/index/ms": packument(`http://${host}:${port}/ms.tgz`) };
      const resolve = async (name) => [name === "files.test" ? "127.0.0.2" : name];
      const proxy = await startWith({ configured: [registryAt("127.0.0.1", "npm")], resolve });
      expect(await proxy.tunnel(`${host}:${port}`)).toContain("403");
    },
  );

  it("is refused when the registry's answer cannot be read", async () => {
    const proxy = await startWith({ configured: [registryAt("127.0.0.1", "npm")] });
    expect(await proxy.tunnel(`files.test:${port}`)).toContain("403");
  });
});
