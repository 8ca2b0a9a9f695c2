import { hasCode } from "@jumpseat/core";
import { z } from "zod";
import { explainFailure, statusOf } from "../api/failures.ts";
import { RestClient } from "../api/rest.ts";

/** The users and organizations that may sign in, in lower case. If both lists are empty, anyone may. */
export interface SignInAllowList {
  githubUsers: string[];
  githubOrgs: string[];
}

export interface AllowListResult {
  login: string;
  allowed: boolean;
}

const userSchema = z.object({ login: z.string() });
const membershipSchema = z.object({ state: z.string() });

/** Looks up the token's owner and checks them against the allow-list. Returns undefined if GitHub rejects the token. */
export async function checkAllowList(
  apiUrl: string,
  token: string,
  { githubUsers, githubOrgs }: SignInAllowList,
  signal: AbortSignal,
): Promise<AllowListResult | undefined> {
  const rest = new RestClient(apiUrl, token, signal);
  try {
    const { login } = await rest.get("/user", userSchema);
    const named = githubUsers.length + githubOrgs.length === 0 || githubUsers.includes(login.toLowerCase());
    const allowed = named || (await Promise.all(githubOrgs.map((org) => isMember(rest, org)))).includes(true);
    return { login, allowed };
  } catch (error) {
    if (statusOf(error) === 401) return undefined;
    throw explainFailure(error, "your account", false);
  }
}

async function isMember(rest: RestClient, org: string): Promise<boolean> {
  try {
    return (await rest.get(`/user/memberships/orgs/${org}`, membershipSchema)).state === "active";
  } catch (error) {
    // Test the error code and not the status, because a rate limit is also a 403 and says nothing about membership.
    if (hasCode(explainFailure(error, org, false), "not_found", "forbidden")) return false;
    throw error;
  }
}

export function notAllowedMessage(login: string): string {
  return (
    `The GitHub account \`${login}\` may not sign in to Jumpseat. ` +
    "Use another, or ask its operator to add it to `access.githubUsers`."
  );
}
