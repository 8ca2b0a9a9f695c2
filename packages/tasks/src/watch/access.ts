import { escapeMarkdown, JumpseatError, type TaskContext } from "@jumpseat/core";

/**
 * Throws unless the watch's owner may still write to the repository. Someone who asked in a GitHub comment acts as the
 * service, so no refusal by GitHub would show that they have lost their own access.
 */
export async function assertOwnerMayWrite(
  { github, account, request }: Pick<TaskContext, "github" | "account" | "request">,
  repo: string,
): Promise<void> {
  await github.assertMayWrite(repo);
  const login = /^github:(.+)/.exec(request.requester.id)?.[1] ?? (await account.savedLogin());
  if (login === undefined || (await github.mayWrite(repo, login))) return;
  throw new JumpseatError("forbidden", `${escapeMarkdown(login)} may not write to ${escapeMarkdown(repo)}.`);
}
