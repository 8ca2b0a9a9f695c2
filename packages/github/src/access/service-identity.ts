import { JumpseatError, MINUTE, type KeyValueStore, type StoreKey } from "@jumpseat/core";
import { createAppAuth } from "@octokit/auth-app";
import { Octokit } from "@octokit/core";
import { z } from "zod";
import { explainFailure, statusOf } from "../api/failures.ts";
import type { GitHubIdentity } from "./identity.ts";
import { RedirectError, RestClient, TIMEOUT_MS } from "../api/rest.ts";

export interface ServiceSettings {
  apiUrl: string;
  token?: string;
  app?: { id: string; privateKey: string };
}

const APP_REFUSED =
  "GitHub refused Jumpseat's App. Its operator must check GITHUB_APP_ID, GITHUB_APP_PRIVATE_KEY and the machine's clock.";

const installationSchema = z.object({ id: z.number() });

/**
 * Returns a factory for the service's own identity. For each repository it uses the GitHub App if that is installed
 * there, otherwise GITHUB_TOKEN, otherwise anonymous access.
 */
export function serviceIdentity(settings: ServiceSettings, kv: KeyValueStore): (signal: AbortSignal) => GitHubIdentity {
  const { apiUrl, token: fallback, app } = settings;
  if (!app) return () => ({ token: () => Promise.resolve(fallback) });

  const timedFetch: typeof fetch = (url, init) => fetch(url, { ...init, signal: AbortSignal.timeout(TIMEOUT_MS) });
  const { request } = new Octokit({ baseUrl: apiUrl, userAgent: "jumpseat", request: { fetch: timedFetch } });
  // All processes share each installation token, which lasts an hour. An ETag holds only for the token that got it, so
  // with a token for each worker, a watch's conditional requests would count against the rate limit.
  const tokenKey = (scope: string): StoreKey<string> => ({ key: `app-token:${app.id}:${scope}`, ttlMs: 55 * MINUTE });
  const cache = {
    get: async (scope: string) => (await kv.get(tokenKey(scope))) ?? "",
    set: (scope: string, token: string) => kv.set(tokenKey(scope), token),
  };
  const auth = createAppAuth({ appId: app.id, privateKey: app.privateKey, request, cache });
  const installationKey = (repo: string): StoreKey<number | null> => ({
    key: `installation:${app.id}:${repo}`,
    ttlMs: 5 * MINUTE,
  });

  async function findInstallation(repo: string, signal: AbortSignal): Promise<number | null> {
    const rest = new RestClient(apiUrl, (await auth({ type: "app" })).token, signal);
    try {
      return (await rest.get(`/repos/${repo}/installation`, installationSchema)).id;
    } catch (error) {
      if (error instanceof RedirectError || statusOf(error) === 404) return null;
      throw error;
    }
  }

  async function tokenFor(repo: string, signal: AbortSignal, refresh = false): Promise<string | undefined> {
    try {
      if (refresh) await kv.delete(installationKey(repo));
      const installationId = await kv.cached(installationKey(repo), signal, () => findInstallation(repo, signal));
      if (installationId === null) return fallback;
      const repositoryNames = repo.split("/").slice(1);
      return (await auth({ type: "installation", installationId, repositoryNames, refresh })).token;
    } catch (cause) {
      const status = statusOf(cause);
      // The cached installation is stale: the App has since been removed from the repository.
      if (!refresh && (status === 404 || status === 422)) return tokenFor(repo, signal, true);
      throw status === 401 ? new JumpseatError("settings", APP_REFUSED, { cause }) : explainFailure(cause, repo, false);
    }
  }

  return (signal) => ({
    token: (repo) => tokenFor(repo, signal),
    renew: (_refused, repo) => tokenFor(repo, signal, true),
  });
}
