import { join } from "node:path";
import { secretsOf, type Settings } from "@jumpseat/config";

/** An absolute path of two or more names. A shorter one, such as `/data`, is as likely to come from a repository. */
const DISTINCT_PATH = /^\/[^/]+\/[^/]/;

/** What an exported session must not reveal of the install: its secrets, its servers' addresses and its paths. */
export function privateValuesOf(settings: Settings): string[] {
  const { copilot, mcpServers, dataDir } = settings;
  const servers = Object.values(mcpServers);
  const commandWords = servers.flatMap(({ command = "", args }) => [command, ...args]);
  return [
    ...secretsOf(settings),
    ...(copilot.provider ? addressForms(copilot.provider.url) : []),
    // An MCP server's host is not masked, since its results often link to pages there.
    ...servers.flatMap(({ url }) => url ?? []),
    ...[dataDir, join(dataDir, "workers"), ...commandWords].filter((word) => DISTINCT_PATH.test(word)),
  ];
}

/** A bare host name, such as `llm`, may also be an ordinary word, so it is masked only as part of a URL. */
function addressForms(url: string): string[] {
  const { origin, host } = new URL(url);
  return /[.:]/.test(host) ? [url, origin, host] : [url, origin];
}
