import { createAppAuth } from "@octokit/auth-app";
import { z } from "zod";
import { explainFailure } from "../api/failures.ts";
import { RestClient } from "../api/rest.ts";
import type { ServiceSettings } from "./service-identity.ts";

/** Returns the logins that the service writes as, in lower case. */
export type ServiceLogins = () => Promise<string[]>;

/** The first successful lookup is cached. Without `timeoutMs`, each request has the client's usual limit. */
export function serviceLogins(settings: ServiceSettings, timeoutMs?: number): ServiceLogins {
  let logins: Promise<string[]> | undefined;
  return () =>
    (logins ??= lookUp(settings, timeoutMs).catch((error: unknown) => {
      logins = undefined;
      // The caller may be using a person's token, and must not take a 401 for a refusal of that.
      throw explainFailure(error, "Jumpseat's own account", false);
    }));
}

async function lookUp({ apiUrl, token, app }: ServiceSettings, timeoutMs?: number): Promise<string[]> {
  const signal = timeoutMs ? AbortSignal.timeout(timeoutMs) : new AbortController().signal;
  const logins: string[] = [];
  if (token)
    logins.push((await new RestClient(apiUrl, token, signal).get("/user", z.object({ login: z.string() }))).login);
  if (app) {
    const jwt = await createAppAuth({ appId: app.id, privateKey: app.privateKey })({ type: "app" });
    const { slug } = await new RestClient(apiUrl, jwt.token, signal).get("/app", z.object({ slug: z.string() }));
    logins.push(`${slug}[bot]`);
  }
  return logins.map((login) => login.toLowerCase());
}
