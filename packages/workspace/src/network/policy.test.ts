import { parseEndpoint } from "@jumpseat/core";
import { expect, it } from "vitest";
import { isPublicAddress, mayConnect, rulesFor } from "./policy.ts";

it.each([
  ...["127.0.0.1", "127.9.9.9", "0.0.0.0", "10.0.0.1", "172.16.0.1", "172.31.255.255", "192.168.1.1", "169.254.1.1"],
  ...["100.64.0.1", "198.18.0.1", "224.0.0.1", "255.255.255.255", "::", "::1", "fe80::1", "fd00::1", "fec0::1"],
  ...["::ffff:127.0.0.1", "::ffff:a00:1", "::7f00:1", "64:ff9b::a00:1", "2002:a00:1::", "not an address"],
])("does not count %s as public", (address) => expect(isPublicAddress(address)).toBe(false));

it.each(["11.0.0.1", "172.32.0.1", "2a00::1", "::ffff:11.0.0.1", "64:ff9b::b00:1"])("counts %s as public", (address) =>
  expect(isPublicAddress(address)).toBe(true),
);

it.each([
  ["cdn.test", "CDN.test.:443", true],
  ["cdn.test", "cdn.test:80", false],
  ["http://cdn.test/path", "cdn.test:80", true],
  ["cdn.test:8443", "cdn.test", false],
  ["cdn.test", "a.cdn.test", false],
  ["cdn.test", "cdn.test.evil.test", false],
  ["*.cdn.test", "a.b.cdn.test", true],
  ["*.cdn.test", "cdn.test", false],
  ["*.cdn.test", "evilcdn.test", false],
  ["127.0.0.1:81", "2130706433:81", true],
])("matches the entry %s against %s: %s", (entry, target, matches) => {
  expect(rulesFor(parseEndpoint(target), [parseEndpoint(entry)])).toHaveLength(Number(matches));
});

it.each([
  "",
  "*",
  "*.com:x",
  "a b",
  "a.test/path",
  "me@a.test",
  "a.test:0",
  "a.test:70000",
  "ftp://a.test",
  "a`b.test",
])("does not take %j for a host", (text) => expect(parseEndpoint(text)).toBeUndefined());

it("allows a private address only for a registry, or when that address is listed with the same port", () => {
  const target = parseEndpoint("cdn.test");
  const may = (...rules) => mayConnect(target, "10.0.0.1", [target, ...rules]);
  expect(mayConnect(target, "11.0.0.1", [target])).toBe(true);
  expect(may()).toBe(false);
  expect(may({ host: "registry.test", port: 443, privateAddresses: "any" })).toBe(false);
  expect(may({ ...target, privateAddresses: ["10.0.0.2"] }, parseEndpoint("10.0.0.1:22"))).toBe(false);
  expect(may({ ...target, privateAddresses: "any" })).toBe(true);
  expect(may(parseEndpoint("10.0.0.1"))).toBe(true);
});
