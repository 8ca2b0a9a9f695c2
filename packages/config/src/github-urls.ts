/**
 * Derives GitHub's API URL from its web URL, or the reverse, when only one is set. github.com and ghe.com use an `api.`
 * host; Enterprise Server uses an `/api/v3` path.
 */
export function githubUrls(api: string | undefined, server: string | undefined): { apiUrl: string; serverUrl: string } {
  const serverUrl = server ?? (api ? serverOf(api) : "https://github.com");
  return { apiUrl: api ?? apiOf(serverUrl), serverUrl };
}

function serverOf(apiUrl: string): string {
  return apiUrl.replace(/\/api\/v3$/, "").replace(/\/\/api\.(?=(?:github|[^/]+\.ghe)\.com$)/, "//");
}

function apiOf(serverUrl: string): string {
  const hosted = /\/\/(?:github|[^/]+\.ghe)\.com$/.test(serverUrl);
  return hosted ? serverUrl.replace("//", "//api.") : `${serverUrl}/api/v3`;
}

/**
 * The host that issued the Copilot seats' tokens, unless that is github.com. Enterprise Server has no seats of its own,
 * so a shared token there is one from github.com. Its users' tokens must still never be sent to github.com.
 */
export function seatHost(serverUrl: string, { hasSharedSeat }: { hasSharedSeat: boolean }): string | undefined {
  const host = URL.parse(serverUrl)?.host;
  if (!host || host === "github.com") return undefined;
  return host.endsWith(".ghe.com") || !hasSharedSeat ? host : undefined;
}
