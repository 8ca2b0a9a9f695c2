import { clip, type ApprovalHandler, type FollowUp, type TaskContext } from "@jumpseat/core";
import { Mutex } from "async-mutex";
import { revealHiddenText } from "./reveal-hidden-text.ts";

const ONCE = { label: "Allow once", tone: "primary" } as const;
const ALWAYS = { label: "Always in this conversation" } as const;
const DENY = { label: "Deny", tone: "danger" } as const;

/**
 * The scopes that can be allowed for a whole conversation: a web site, or a tool of one of the operator's MCP servers.
 * Jumpseat's own tools ask only before a write, and each write needs its own press. That also holds where an earlier
 * release has stored `add_comment` as allowed.
 */
const LASTING_SCOPE = /^(?:web_fetch|mcp):/;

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
    const mayLast = LASTING_SCOPE.test(scope);
    if (mayLast && allowed.includes(scope)) return true;
    const choices = mayLast ? [ONCE, ALWAYS, DENY] : [ONCE, DENY];
    const pressed = await inbox.ask({ text: revealHiddenText(`Allow the agent to ${what}`), choices });
    const choice = typeof pressed === "number" ? choices[pressed] : undefined;
    await audit({ kind: "approval", what: `${scope}: ${choice?.label ?? "Denied by silence"}` });
    if (choice === ALWAYS) allowed.push(scope);
    return choice === ONCE || choice === ALWAYS;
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
