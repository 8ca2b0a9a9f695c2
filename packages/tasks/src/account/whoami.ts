import { hasCode, inlineCode, TO_REQUESTER, type Task } from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";

export const whoami: Task = {
  name: "whoami",
  forms: [["", "Show which GitHub account Jumpseat uses for you"]],
  lane: "instant",
  readOnly: () => true,
  audience: TO_REQUESTER,
  takes: (text) => text === "",

  async run(context) {
    const { account, request } = context;
    const { id } = request.requester;
    const answer = (text: string, login: string | null = null) =>
      say(context, `${text} Your id here is ${inlineCode(id)}.`, { id, login });
    try {
      const login = await account.login();
      if (login) return answer(`You are signed in to GitHub as ${inlineCode(login)}.`, login);
      const hint = account.canSignIn ? " Sign in with `login`." : "";
      return answer(`You are not signed in, so Jumpseat reads GitHub as the service.${hint}`);
    } catch (error) {
      // Caught so that `withSignIn` does not start a sign-in: `whoami` only reports the current state.
      if (!hasCode(error, "sign_in")) throw error;
      return answer(error.message);
    }
  },
};
