import { formatDuration, inlineCode, JumpseatError, SECOND, type TaskContext } from "@jumpseat/core";

/**
 * Delay before the first poll. `Account` enforces GitHub's polling interval, so an early poll only returns how long to
 * wait.
 */
export const FIRST_POLL_MS = SECOND;

/**
 * Starts GitHub's device flow and shows the code to the requester. The code goes in an ephemeral message, never in a
 * run event: events are stored, and anyone who enters the code links their own GitHub account to this requester.
 */
export async function sendDeviceCode(
  { account, chat }: Pick<TaskContext, "account" | "chat">,
  prefix = "",
): Promise<void> {
  const { code, url, expiresAt } = await account.beginSignIn();
  if (!chat) throw new JumpseatError("usage", "The sign-in code can be shown only in chat. Type `login` there.");
  const lifetime = formatDuration(expiresAt - Date.now());
  await chat.postEphemeral(
    `${prefix}Open ${url} and enter ${inlineCode(code)}. The code lasts ${lifetime}. Show it to nobody.`,
  );
}

export function signedInMessage(login: string): string {
  return `You are signed in to GitHub as ${inlineCode(login)}. If that is not your account, type \`logout\`.`;
}
