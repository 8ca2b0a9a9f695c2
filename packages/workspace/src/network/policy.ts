import { isAddress, type Endpoint } from "@jumpseat/core";
import ipaddr from "ipaddr.js";

/** One entry of the allow-list. */
export interface Rule extends Endpoint {
  /** The addresses that it may resolve to besides public ones. Only the worker's own registries may have any. */
  privateAddresses?: "any" | string[];
}

/** Whether an address is on the public internet. Private, loopback, link-local and all reserved ranges are not. */
export function isPublicAddress(address: string): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  if (parsed.kind() === "ipv4") return parsed.range() === "unicast";
  // A NAT64 gateway forwards to the IPv4 address in the last four bytes.
  if (parsed.match(ipaddr.parseCIDR("64:ff9b::/96"))) return isPublicAddress(parsed.toByteArray().slice(12).join("."));
  return parsed.range() === "unicast" && parsed.match(ipaddr.parseCIDR("2000::/3"));
}

export function rulesFor(target: Endpoint, rules: Rule[]): Rule[] {
  const covers = (host: string): boolean =>
    host.startsWith("*.") ? !isAddress(target.host) && target.host.endsWith(host.slice(1)) : host === target.host;
  return rules.filter(({ host, port }) => port === target.port && covers(host));
}

/** Whether a listed target may be reached at `address`. Listing the address itself allows it for listed names too. */
export function mayConnect(target: Endpoint, address: string, rules: Rule[]): boolean {
  const host = address.includes(":") ? `[${address}]` : address;
  return (
    isPublicAddress(address) ||
    rulesFor({ host, port: target.port }, rules).length > 0 ||
    rulesFor(target, rules).some(({ privateAddresses = [] }) => {
      return privateAddresses === "any" || privateAddresses.includes(address);
    })
  );
}

export const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, "$1");
