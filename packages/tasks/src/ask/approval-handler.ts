import { clip, type FollowUp, type ApprovalHandler, type TaskContext } from "@jumpseat/core";

const CHOICES = [
  { label: "Allow once", tone: "primary" },
  { label: "Always in this conversation" },
  { label: "Deny", tone: "danger" },
] as const;

const MAX_BUTTONS = 5;

/** Puts the agent's requests to the requester. It adds to `allowed` and `followUps` as they answer. */
export function createApprovalHandler(
  { inbox, audit }: TaskContext,
  allowed: string[],
  followUps: FollowUp[],
): ApprovalHandler {
  let previous: Promise<unknown> = Promise.resolve();

  async function allow(scope: string, what: string): Promise<boolean> {
    if (allowed.includes(scope)) return true;
    const pressed = await inbox.ask({ text: `Allow the agent to ${what}`, choices: [...CHOICES] });
    const choice = typeof pressed === "number" ? CHOICES[pressed] : undefined;
    await audit({ kind: "approval", what: `${scope}: ${choice?.label ?? "Denied by silence"}` });
    if (choice === CHOICES[1]) allowed.push(scope);
    return choice === CHOICES[0] || choice === CHOICES[1];
  }

  return {
    // One at a time, so that "always" also covers the calls that the model made along with this one.
    allow({ scope, what }) {
      const decision = previous.then(() => allow(scope, what));
      previous = decision.catch(() => undefined);
      return decision;
    },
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
