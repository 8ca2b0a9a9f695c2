import { hasCode, TO_REQUESTER, type Outcome, type Task, type TaskContext } from "@jumpseat/core";
import { say } from "../shared/say.ts";
import { confirmation, FIRST_POLL_MS, offerCode } from "./sign-in.ts";

export const login: Task = {
  name: "login",
  forms: [["", "Sign in to GitHub, to work with your own rights and Copilot seat"]],
  lane: "instant",
  audience: TO_REQUESTER,
  takes: (text) => text === "",
  run: begin,

  async resume(context, _state, input) {
    if (input.type === "retry") return begin(context);
    const progress = await context.account.pollSignIn();
    return progress.done ? confirm(context, progress.login) : waiting(progress.pollMs);
  },
};

async function begin(context: TaskContext): Promise<Outcome> {
  const current = await context.account.login().catch((error: unknown) => {
    if (!hasCode(error, "sign_in")) throw error;
  });
  if (current) return confirm(context, current);
  await offerCode(context);
  return waiting(FIRST_POLL_MS);
}

function confirm(context: TaskContext, login: string): Outcome {
  return say(context, confirmation(login), { login });
}

function waiting(alarmMs: number): Outcome {
  return { status: "waiting", state: "polling", alarmMs };
}
