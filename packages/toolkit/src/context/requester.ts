import type { TaskContext } from "@jumpseat/core";

export type RequesterPorts = Pick<TaskContext, "request" | "account" | "chat">;

/** Says who is asking, so that the model can make sense of "my pull requests" and "at nine". */
export async function describeRequester({ request, account, chat }: RequesterPorts): Promise<string> {
  const commenter = /^github:(.+)/.exec(request.requester.id)?.[1];
  const [login, timeZone] = await Promise.all([commenter ?? account.savedLogin(), chat?.timeZone?.()]);
  const who = login ? `The person is ${login} on GitHub.` : "You do not know the person's GitHub login.";
  return timeZone ? `${who} Their time zone is ${timeZone}.` : who;
}
