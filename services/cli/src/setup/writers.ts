import type { Settings } from "@jumpseat/config";
import { count, diagnostic, type Diagnostic } from "@jumpseat/core";

/** Warns if every write that is asked for in chat would be refused, which a new install otherwise learns from a user. */
export function checkWriters({ access, github }: Pick<Settings, "access" | "github">): Diagnostic {
  if (github.signIn) return diagnostic.good("each person who signs in, with their own rights");
  const canServiceWrite = github.token !== undefined || github.app !== undefined;
  if (canServiceWrite && access.admins.length > 0) return diagnostic.good(count(access.admins.length, "administrator"));
  const steps = [
    ...(canServiceWrite ? [] : ["set GITHUB_TOKEN or GITHUB_APP_ID"]),
    ...(access.admins.length > 0 ? [] : ["add people to access.admins in jumpseat.yml (`whoami` shows an id)"]),
  ];
  return diagnostic.warning(
    "Nobody in chat may write to GitHub, so labels, comments and pull requests are refused. " +
      `Turn on sign-in with GITHUB_CLIENT_ID, or ${steps.join(" and ")}.`,
  );
}
