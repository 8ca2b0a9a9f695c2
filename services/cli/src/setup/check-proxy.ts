import { githubUrls, proxyFor, type Environment } from "@jumpseat/config";
import { diagnostic, messageOf, rootCause, type Diagnostic } from "@jumpseat/core";

const TIMEOUT_MS = 10_000;

/** Asks each configured service for any answer through the proxy. Returns undefined if none is reached through one. */
export function checkProxy(env: Environment, all: Record<string, string>): Promise<Diagnostic> | undefined {
  const services = [
    (env.GITHUB_TOKEN ?? env.GITHUB_APP_ID) && githubUrls(env.GITHUB_API_URL, env.GITHUB_SERVER_URL).apiUrl,
    env.SLACK_BOT_TOKEN && env.SLACK_API_URL,
    env.DISCORD_TOKEN && env.DISCORD_API_URL,
    env.JUMPSEAT_PROVIDER_URL,
  ].flatMap((address) => (address ? new URL(address) : []));
  const proxied = services.filter((url) => proxyFor(url, all));
  if (proxied.length === 0) return undefined;

  return Promise.all(proxied.map(problemReaching)).then((found) => {
    const problems = new Set(found.filter(Boolean));
    if (problems.size > 0) return diagnostic.failure([...problems].join("\n"));
    return diagnostic.good(`it reaches ${proxied.map(({ hostname }) => hostname).join(", ")}`);
  });
}

async function problemReaching({ origin, protocol, hostname }: URL): Promise<string | undefined> {
  try {
    await fetch(origin, { method: "HEAD", redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) });
    return undefined;
  } catch (error) {
    const setting = protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
    const reason = messageOf(rootCause(error));
    if (reason.includes("(407)")) return `The proxy wants a valid user name and password. Put them in ${setting}.`;
    if (reason.includes("(403)")) return `The proxy refuses ${hostname}. Allow it there, or add it to NO_PROXY.`;
    if (reason.includes("wrong version number"))
      return `The proxy did not answer in TLS. If ${setting} starts with https://, change that to http://.`;
    const remedy = /certificate/i.test(reason)
      ? "If the proxy inspects TLS, name its CA in NODE_EXTRA_CA_CERTS, in the environment and not in .env."
      : `Check ${setting}.`;
    return `${hostname} cannot be reached through the proxy (${reason}). ${remedy}`;
  }
}
