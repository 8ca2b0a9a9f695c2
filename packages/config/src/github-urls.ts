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
