import { hasCode } from "@jumpseat/core";
import { z } from "zod";
import { explainFailure, statusOf } from "../api/failures.ts";
import { RestClient } from "../api/rest.ts";

/** Who may sign in, in lower case. With both lists empty, anyone. */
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

/** Asks GitHub whose token this is, and whether the rules let them in. Undefined if GitHub refuses the token. */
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
    // A spent rate limit is a 403 too, and says nothing about membership.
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
