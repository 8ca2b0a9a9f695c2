import { formatDuration, inlineCode, JumpseatError, SECOND, type TaskContext } from "@jumpseat/core";

/** The account paces the calls to GitHub, so an early poll only learns how long to wait. */
export const FIRST_POLL_MS = SECOND;

/** The code is whispered and never emitted: events are stored, and whoever enters it decides whose account this is. */
export async function sendDeviceCode({ account, chat }: TaskContext, lead = ""): Promise<void> {
  const { code, url, expiresAt } = await account.beginSignIn();
  if (!chat) throw new JumpseatError("usage", "The sign-in code can be shown only in chat. Type `login` there.");
  const life = formatDuration(expiresAt - Date.now());
  await chat.postEphemeral(
    `${lead}Open ${url} and enter ${inlineCode(code)}. The code lasts ${life}. Show it to nobody.`,
  );
}

export function signedInMessage(login: string): string {
  return `You are signed in to GitHub as ${inlineCode(login)}. If that is not your account, type \`logout\`.`;
}
