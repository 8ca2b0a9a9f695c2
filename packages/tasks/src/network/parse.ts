import { clip, formatEndpoint, inlineCode, isAddress, JumpseatError, parseEndpoint, parseRepo } from "@jumpseat/core";

/** Each requested host has a button, and a row holds five. */
export const MAX_HOSTS_AT_ONCE = 5;
const FORM = /^network(?:\s+(allow|remove|request))?(?:\s+|$)(.*)$/is;

export interface NetworkCommand {
  verb: "list" | "allow" | "remove" | "request";
  hosts: string[];
  repo?: string;
}

/** Whether the text after `repo` is one of the `network` forms, and not a sentence such as "network is slow". */
export function isNetworkCommand(text: string): boolean {
  const match = FORM.exec(text);
  return match !== null && (match[1] !== undefined || !match[2] || parseRepo(match[2]) !== undefined);
}

export function parseNetworkCommand(text: string): NetworkCommand {
  const [, typedVerb = "list", rest = ""] = FORM.exec(text) ?? [];
  const verb = typedVerb.toLowerCase() as NetworkCommand["verb"];
  const words = rest.split(/[\s,`]+/).filter(Boolean);
  // A link after a verb is a host, even if its path could be a repository.
  const repoWord = words.find((word) => (verb === "list" || !word.includes("://")) && parseRepo(word));
  const hosts = [...new Set(words.filter((word) => word !== repoWord).map(readHost))];
  if (verb !== "list" && (hosts.length === 0 || hosts.length > MAX_HOSTS_AT_ONCE)) {
    const example = `\`repo network ${verb} cdn.example.com\``;
    throw new JumpseatError("usage", `Name from 1 to ${MAX_HOSTS_AT_ONCE} hosts, as in ${example}.`);
  }
  return { verb, hosts, repo: repoWord && parseRepo(repoWord) };
}

/** Only single names can be allowed from chat. The sandbox trusts a listed address, even a private one. */
export function isAllowable(text: string): boolean {
  const { host = "" } = parseEndpoint(text) ?? {};
  return host.includes(".") && !host.includes("*") && !isAddress(host);
}

function readHost(word: string): string {
  const endpoint = parseEndpoint(word);
  if (endpoint && isAllowable(word)) return formatEndpoint(endpoint);
  const advice = "Name one host, such as `cdn.example.com:8443`. Addresses and patterns go in jumpseat.yml.";
  throw new JumpseatError("usage", `${inlineCode(clip(word, 80))} cannot be allowed from here. ${advice}`);
}
