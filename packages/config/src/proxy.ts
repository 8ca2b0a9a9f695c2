import { BlockList, isIP } from "node:net";
import { unescape } from "node:querystring";
import { proxyVariables } from "@jumpseat/core";
import type { ReadResult } from "./read-text.ts";
import { urlOf } from "./values.ts";

type Values = Record<string, string>;

/** A proxy cannot reach this machine's loopback, so these hosts never go through one. */
const LOOPBACK = ["localhost", "127.0.0.1", "::1"];
const SOCKS = /^socks\w*:/i;

/**
 * Reads the proxy variables from `sources`, of which the first that sets one wins, and within it the lower-case name.
 * Git, the Copilot runtime and Node's libraries each read other spellings, so the result has one plain form of each
 * value, in both letter cases.
 */
export function readProxyVariables(sources: Record<string, Values>): Required<ReadResult<Values>> {
  const given = Object.entries(sources).flatMap(([source, values]) =>
    Object.entries(proxyVariables(values))
      .sort(([a], [b]) => (a < b ? 1 : -1))
      .map(([name, text]) => ({ source, name, text })),
  );
  const find = (wanted: string): (typeof given)[number] | undefined =>
    given.find(({ name }) => name.toLowerCase() === wanted);

  const problems: string[] = [];
  const readUrl = (wanted: string): string | undefined => {
    const found = find(wanted);
    if (!found) return undefined;
    const { source, name, text } = found;
    const url = wanted === "all_proxy" && SOCKS.test(text) ? text : proxyUrl(text);
    if (!url) problems.push(`${source}: ${name} ${adviceFor(text)}`);
    return url;
  };

  const all = readUrl("all_proxy");
  const fallback = all && !SOCKS.test(all) ? all : undefined;
  const urls = {
    all_proxy: all,
    http_proxy: readUrl("http_proxy") ?? fallback,
    https_proxy: readUrl("https_proxy") ?? fallback,
  };
  const direct = (find("no_proxy")?.text ?? "")
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(plainHost);
  if (direct.includes("*")) return { value: { no_proxy: "*", NO_PROXY: "*" }, problems };
  if (!Object.values(urls).some(Boolean)) return { value: {}, problems };

  const lowerCase = proxyVariables({ ...urls, no_proxy: [...new Set([...direct, ...LOOPBACK])].join(",") });
  const upperCase = Object.fromEntries(Object.entries(lowerCase).map(([name, text]) => [name.toUpperCase(), text]));
  return { value: { ...lowerCase, ...upperCase }, problems };
}

/** The proxy through which `url` is reached, if any. `variables` are as `readProxyVariables` returns them. */
export function proxyFor(url: URL, variables: Values): string | undefined {
  const host = plainHost(url.hostname);
  if (variables.no_proxy?.split(",").some((entry) => covers(entry, host))) return undefined;
  return url.protocol === "https:" ? variables.https_proxy : variables.http_proxy;
}

/** Accepts an address without a scheme, and credentials whether or not they are percent-encoded. */
function proxyUrl(text: string): string | undefined {
  const [, scheme = "http://", credentials = "", address = ""] = /^([a-z\d]+:\/\/)?(?:(.*)@)?(.*)$/is.exec(text) ?? [];
  const url = urlOf(scheme + address, /^https?:$/);
  if (url?.pathname !== "/" || !/^[\w.:[\]-]+$/.test(url.host) || /^(?:\d+|https?)$/i.test(address.split(":")[0] ?? ""))
    return undefined;
  const [user = "", password = ""] = credentials.split(/:(.*)/s).map((part) => encodeURIComponent(unescape(part)));
  // Without a port, git would use 1080 where the other clients use the scheme's.
  const port = url.port || (url.protocol === "https:" ? "443" : "80");
  return `${url.protocol}//${credentials && `${user}:${password}@`}${url.hostname}:${port}`;
}

/** The value is never repeated, because it may hold a password. */
function adviceFor(text: string): string {
  const advice = "must be the address of an HTTP proxy, such as http://proxy.example.com:3128.";
  return SOCKS.test(text) ? `${advice} Only git and the Copilot runtime can use SOCKS, through ALL_PROXY.` : advice;
}

/** Drops a leading `*.` or dot, a port, a final dot and the brackets of an IPv6 address. */
function plainHost(entry: string): string {
  return entry
    .toLowerCase()
    .replace(/^\[(.*)\](?::\d+)?$/, "$1")
    .replace(/^([^:]*):\d+$/, "$1")
    .replace(/^\*?\.|\.$/g, "");
}

/** Whether an entry of `NO_PROXY` is the host, a domain above it, or a range of addresses that holds it. */
function covers(entry: string, host: string): boolean {
  const version = isIP(host);
  if (version === 0) return host === entry || host.endsWith(`.${entry}`);

  const [family, bits] = version === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  const [, address = "", prefix = bits] = /^([^/]+)(?:\/(\d+))?$/.exec(entry) ?? [];
  if (isIP(address) !== version || Number(prefix) > bits) return false;
  const range = new BlockList();
  range.addSubnet(address, Number(prefix), family);
  return range.check(host, family);
}
