import { hasCode, TO_REQUESTER, type Task, type TaskContext, type TaskResult } from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";
import { FIRST_POLL_MS, sendDeviceCode, signedInMessage } from "./sign-in.ts";

export const login: Task = {
  name: "login",
  forms: [["", "Sign in to GitHub, to work with your own rights and Copilot seat"]],
  lane: "instant",
  audience: TO_REQUESTER,
  takes: (text) => text === "",
  run: startSignIn,

  async resume(context, _state, input) {
    if (input.type === "retry") return startSignIn(context);
    const progress = await context.account.pollSignIn();
    return progress.done ? confirm(context, progress.login) : waiting(progress.pollMs);
  },
};

async function startSignIn(context: Pick<TaskContext, "account" | "chat" | "emit">): Promise<TaskResult> {
  const current = await context.account.login().catch((error: unknown) => {
    if (!hasCode(error, "sign_in")) throw error;
  });
  if (current) return confirm(context, current);
  await sendDeviceCode(context);
  return waiting(FIRST_POLL_MS);
}

function confirm(context: Pick<TaskContext, "emit">, login: string): TaskResult {
  return say(context, signedInMessage(login), { login });
}

function waiting(alarmMs: number): TaskResult {
  return { status: "waiting", state: "polling", alarmMs };
}
