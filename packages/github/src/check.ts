import { finding, messageOf, type Finding } from "@jumpseat/core";
import { createAppAuth } from "@octokit/auth-app";
import { z } from "zod";
import { statusOf } from "./failures.ts";
import { PERMISSIONS } from "./manifest.ts";
import { Rest } from "./rest.ts";
import { OAuth, type OAuthSettings } from "./sign-in/oauth.ts";

const restWith = (apiUrl: string, token: string): Rest => new Rest(apiUrl, token, new AbortController().signal);

/** A fine-grained token does not tell its permissions, so it is tried on `repo`. */
export async function checkToken(apiUrl: string, token: string, repo?: string): Promise<Finding> {
  const rest = restWith(apiUrl, token);
  try {
    const { data, scopes } = await rest.page("/user", z.object({ login: z.string() }));
    if (repo && !(await isThere(rest, `/repos/${repo}/issues?per_page=1`))) {
      const cure =
        "Check JUMPSEAT_DEFAULT_REPO, and give the token that repository, with Issues, Pull requests and Contents.";
      return finding.failure(`GITHUB_TOKEN cannot read the issues of ${repo}. ${cure}`);
    }
    if (scopes !== undefined && !scopes.split(/, */).includes("repo"))
      return finding.warning("GITHUB_TOKEN lacks the scope repo, so it cannot reach private repositories. Add it.");
    return finding.good(repo ? `${data.login}, who can read ${repo}` : data.login);
  } catch (error) {
    return failed(error, "GITHUB_TOKEN", "It may have expired: make a new one.");
  }
}

export async function checkApp(apiUrl: string, appId: string, privateKey: string, repo?: string): Promise<Finding> {
  try {
    const rest = restWith(apiUrl, (await createAppAuth({ appId, privateKey })({ type: "app" })).token);
    const app = await rest.get("/app", z.object({ slug: z.string(), permissions: z.record(z.string(), z.string()) }));
    const lacking = Object.entries(PERMISSIONS).filter(
      ([name, access]) => ![access, "write"].includes(app.permissions[name] ?? ""),
    );
    if (lacking.length > 0) {
      const grade = lacking.every(([name]) => name in app.permissions) ? "warning" : "failure";
      const names = lacking.map((pair) => pair.join(": ")).join(", ");
      return finding[grade](`The App of GITHUB_APP_ID lacks ${names}. Add them under Permissions & events.`);
    }
    if (repo && !(await isThere(rest, `/repos/${repo}/installation`)))
      return finding.warning(`The App of GITHUB_APP_ID is not installed on ${repo}. Install it, under Install App.`);
    return finding.good(app.slug);
  } catch (error) {
    return failed(
      error,
      "GITHUB_APP_ID with GITHUB_APP_PRIVATE_KEY",
      "Check that both are of one App, and the machine's clock.",
    );
  }
}

/** It asks for a device code, which nobody enters. */
export function checkClientId(settings: OAuthSettings): Promise<Finding> {
  return new OAuth(settings).issueCode().then(
    () => finding.good("the device flow is on"),
    (error: unknown) => finding.failure(`GITHUB_CLIENT_ID does not work. ${messageOf(error)}`),
  );
}

function isThere(rest: Rest, path: string): Promise<boolean> {
  return rest.get(path, z.unknown()).then(
    () => true,
    (error: unknown) => {
      if (statusOf(error) !== 403 && statusOf(error) !== 404) throw error;
      return false;
    },
  );
}

function failed(error: unknown, setting: string, cure: string): Finding {
  const status = statusOf(error) ?? 500;
  if (status === 401 || status === 403) return finding.failure(`GitHub refused ${setting} (${status}). ${cure}`);
  return finding.failure(`GitHub cannot be reached (${messageOf(error)}). Check the network, and GITHUB_API_URL.`);
}
