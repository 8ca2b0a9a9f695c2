import { describe, expect, it } from "vitest";
import { runtimeVariables } from "./environment.ts";
import { proxyFor, readProxyVariables } from "./proxy.ts";

const read = (environment, file = {}) => readProxyVariables({ environment, ".env": file });
const routeOf = (url: string, environment, file = {}) => proxyFor(new URL(url), read(environment, file).value);

describe("a proxy's address", () => {
  it.each([
    ["proxy.test:3128", "http://proxy.test:3128"],
    ["HTTP://Proxy.test/", "http://proxy.test:80"],
    ["https://proxy.test", "https://proxy.test:443"],
    ["[::1]:3128", "http://[::1]:3128"],
    ["http://me:p%40ss@proxy.test:1", "http://me:p%40ss@proxy.test:1"],
    ["CORP\\me:p@s/s#:100%@proxy.test:1", "http://CORP%5Cme:p%40s%2Fs%23%3A100%25@proxy.test:1"],
    ["http://token@proxy.test:1", "http://token:@proxy.test:1"],
  ])("%s is passed on as %s, in both letter cases", (text, url) => {
    expect(read({ HTTPS_PROXY: text }).value).toMatchObject({ HTTPS_PROXY: url, https_proxy: url });
  });

  it.each([
    "proxy.test:port",
    "proxy.test:99999",
    "3128",
    "http://",
    "http:/proxy.test",
    "a b",
    "ftp://proxy.test",
    "http://wpad.test/proxy.pac",
    "http://me:hush@",
    "socks5://me:hush@proxy.test:1",
  ])("%s is refused without being repeated", (text) => {
    const { problems } = read({}, { https_proxy: text });
    expect(problems).toEqual([expect.stringMatching(/^\.env: https_proxy must be the address of an HTTP proxy/)]);
    expect(problems[0]).not.toContain("hush");
  });

  it("comes from the environment before .env, the lower-case name first, and ALL_PROXY last", () => {
    const url = "https://github.test";
    expect(routeOf(url, { HTTPS_PROXY: "a:1" }, { https_proxy: "b:1" })).toBe("http://a:1");
    expect(routeOf(url, { HTTPS_PROXY: "a:1", https_proxy: "b:1", ALL_PROXY: "c:1" })).toBe("http://b:1");
    expect(routeOf(url, { HTTP_PROXY: "a:1", ALL_PROXY: "c:1" })).toBe("http://c:1");
    expect(routeOf(url, { HTTP_PROXY: "a:1" })).toBeUndefined();
    expect(routeOf("http://github.test", { HTTP_PROXY: "a:1", HTTPS_PROXY: "b:1" })).toBe("http://a:1");
  });

  it("stays off when the result of NO_PROXY=* is read again", () => {
    const file = { HTTPS_PROXY: "a:1" };
    expect(routeOf("https://github.test", read({ NO_PROXY: "*" }, file).value, file)).toBeUndefined();
  });

  it("is left to git and the runtime if ALL_PROXY names a SOCKS proxy", () => {
    const environment = { ALL_PROXY: "socks5h://proxy.test:1080" };
    expect(read(environment)).toMatchObject({ value: environment, problems: [] });
    expect(routeOf("https://github.test", environment)).toBeUndefined();
  });
});

it.each([
  ["corp.test", "git.corp.test", true],
  ["corp.test", "notcorp.test", false],
  [".corp.test", "corp.test", true],
  ["a.test, *.CORP.test:8443", "git.corp.test", true],
  ["a.test,*", "git.corp.test", true],
  ["10.0.0.0/8", "10.1.2.3", true],
  ["10.0.0.0/8,2.3,11.0.0.0/99", "11.1.2.3", false],
  ["fd00::/8", "[fd00::1]", true],
  ["", "localhost:11434", true],
  ["", "[::1]", true],
])("with NO_PROXY=%s, whether %s is reached directly is %s", (NO_PROXY, host, isDirect) => {
  expect(routeOf(`https://${host}`, { HTTPS_PROXY: "proxy.test:1", NO_PROXY }) === undefined).toBe(isDirect);
});

it.each([
  [{}, undefined],
  [{ GITHUB_API_URL: "https://api.github.com/" }, undefined],
  [{ GITHUB_SERVER_URL: "https://acme.ghe.com", COPILOT_GITHUB_TOKEN: "gho_1" }, "acme.ghe.com"],
  [{ GITHUB_API_URL: "https://api.acme.ghe.com/" }, "acme.ghe.com"],
  [{ GITHUB_SERVER_URL: "https://acme.ghe.com", COPILOT_GH_HOST: "github.com" }, "github.com"],
  [{ GITHUB_API_URL: "https://git.acme.test/api/v3" }, "git.acme.test"],
  [{ GITHUB_SERVER_URL: "https://git.acme.test", COPILOT_GITHUB_TOKEN: "gho_1" }, undefined],
])("with %j, the runtime is told the host %s", (env, host) => {
  expect(runtimeVariables(env).COPILOT_GH_HOST).toBe(host);
});
