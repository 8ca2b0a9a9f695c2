import { clip, type ApprovalHandler, type FollowUp, type TaskContext } from "@jumpseat/core";
import { Mutex } from "async-mutex";

const CHOICES = [
  { label: "Allow once", tone: "primary" },
  { label: "Always in this conversation" },
  { label: "Deny", tone: "danger" },
] as const;

const MAX_BUTTONS = 5;

/**
 * Forwards the agent's permission requests and questions to the requester in chat. Mutates its arguments: a scope that
 * is always allowed is added to `allowed`, and a typed answer to `followUps`.
 */
export function createApprovalHandler(
  { inbox, audit }: Pick<TaskContext, "inbox" | "audit">,
  allowed: string[],
  followUps: FollowUp[],
): ApprovalHandler {
  const mutex = new Mutex();

  async function allow(scope: string, what: string): Promise<boolean> {
    if (allowed.includes(scope)) return true;
    const pressed = await inbox.ask({ text: `Allow the agent to ${what}`, choices: [...CHOICES] });
    const choice = typeof pressed === "number" ? CHOICES[pressed] : undefined;
    await audit({ kind: "approval", what: `${scope}: ${choice?.label ?? "Denied by silence"}` });
    if (choice === CHOICES[1]) allowed.push(scope);
    return choice === CHOICES[0] || choice === CHOICES[1];
  }

  return {
    // Ask one at a time, so that choosing "always" also covers tool calls that the model made in parallel with this
    // one.
    allow: ({ scope, what }) => mutex.runExclusive(() => allow(scope, what)),
    async answer(question, choices) {
      const more = choices
        .slice(MAX_BUTTONS)
        .map((choice) => `\n- ${choice}`)
        .join("");
      const hint = choices.length > 0 ? "Choose, or reply in this thread." : "Reply in this thread.";
      const buttons = choices.slice(0, MAX_BUTTONS).map((label) => ({ label: label.trim() || "…" }));
      const answer = await inbox.ask({
        text: `${clip(question + more, 3000)}\n\n_${hint}_`,
        choices: buttons,
        typed: true,
      });
      if (typeof answer !== "object") return answer === undefined ? undefined : choices[answer];
      followUps.push({ runId: answer.runId, text: answer.text });
      return answer.text;
    },
  };
}
