import type { Session, SessionOptions, TaskContext } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { notesPrompt } from "./prompt.ts";

export type TrackAgentPorts = Pick<TaskContext, "agent" | "inbox">;

interface TrackAgent {
  send: (prompt: string, reply: number) => Promise<string>;
  /** Whether the requester sent a message between turns that the agent has not received yet. */
  hasUndelivered: () => boolean;
}

/**
 * Wraps a track's coding agent and forwards the requester's messages to it. Each `send` is a separate turn that resumes
 * a snapshot of the previous one, so no session is held open while the checks run.
 */
export function createTrackAgent(
  { agent, inbox }: TrackAgentPorts,
  options: SessionOptions,
  notesInPrompt: string[],
): TrackAgent {
  const seen = new Set(notesInPrompt);
  const undelivered: string[] = [];
  let activeSession: Session | undefined;
  let resume: string | undefined;
  let firstPrompt: string | undefined;
  inbox.listen(({ text }) => {
    if (!seen.has(text) && !activeSession?.steer(notesPrompt([text]))) undelivered.push(text);
    seen.add(text);
    return true;
  });

  return {
    hasUndelivered: () => undelivered.length > 0,
    send(prompt, reply) {
      const text = paragraphs(prompt, undelivered.length > 0 && notesPrompt(undelivered.splice(0)));
      return agent.turn({ ...options, resume }, async (session) => {
        // If the snapshot could not be restored, the agent no longer knows its task, so repeat the first prompt.
        const repeatedPrompt = resume && !(await session.resumed()) ? firstPrompt : undefined;
        firstPrompt ??= text;
        activeSession = session;
        const answer = await session
          .send({ text: paragraphs(repeatedPrompt, text), reply })
          .finally(() => (activeSession = undefined));
        resume = await session.snapshot();
        return answer.text;
      });
    },
  };
}
