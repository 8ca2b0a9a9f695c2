import { MINUTE, type Answer, type Prompt, type Session, type SessionOptions, type TaskContext } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { askUserTool } from "../questions/ask-user.ts";
import type { Note } from "../types.ts";
import { notesPrompt, timeLeftPrompt } from "./prompt.ts";

/** A turn can last for all of the time, so the agent is reminded when this much is left. */
const REMINDER_MS = 5 * MINUTE;

export type TrackAgentPorts = Pick<TaskContext, "agent" | "inbox">;

interface TrackAgent {
  send: (prompt: Prompt) => Promise<Answer>;
  /** Whether the requester sent a message between turns that the agent has not received yet. */
  hasUndelivered: () => boolean;
  /** The requester's messages that the agent has received. */
  received: () => string[];
}

/**
 * Wraps a track's coding agent and forwards the requester's messages to it. Each `send` is a separate turn that resumes
 * a snapshot of the previous one, so no session is held open while the checks run.
 */
export function createTrackAgent(
  { agent, inbox }: TrackAgentPorts,
  { mayAsk, ...options }: SessionOptions & { mayAsk: boolean; deadline: number },
  notesInPrompt: Note[],
): TrackAgent {
  const inPrompt = notesInPrompt.map(({ text }) => text);
  const delivered: Note[] = [];
  const undelivered: Note[] = [];
  const askTools = mayAsk ? [askUserTool({ inbox }, (text) => delivered.push({ text }))] : [];
  const tools = [...askTools, ...(options.tools ?? [])];
  let activeSession: Session | undefined;
  let resume: string | undefined;
  let firstPrompt: string | undefined;
  inbox.listen(({ text }) => {
    if (!inPrompt.includes(text))
      (activeSession?.steer(notesPrompt([{ text }])) ? delivered : undelivered).push({ text });
    return true;
  });

  return {
    hasUndelivered: () => undelivered.length > 0,
    received: () => [...inPrompt, ...delivered.map(({ text }) => text)],
    send(prompt) {
      const inSnapshot = delivered.length;
      return agent.turn({ ...options, tools, resume }, async (session) => {
        // If the snapshot could not be restored, the agent no longer knows its task, so repeat all that it was told.
        const isLost = resume !== undefined && !(await session.resumed());
        // This callback runs again if the runtime dies, and then repeats the messages that the lost turn received.
        delivered.push(...undelivered.splice(0));
        const notes = delivered.slice(isLost ? 0 : inSnapshot);
        const leftMs = options.deadline - Date.now();
        const text = paragraphs(
          isLost && firstPrompt,
          prompt.text,
          notes.length > 0 && notesPrompt(notes),
          timeLeftPrompt(leftMs),
        );
        const remind = (): boolean => session.steer(timeLeftPrompt(REMINDER_MS));
        const reminder = leftMs > REMINDER_MS + MINUTE ? setTimeout(remind, leftMs - REMINDER_MS) : undefined;
        firstPrompt ??= prompt.text;
        activeSession = session;
        const answer = await session.send({ ...prompt, text }).finally(() => {
          activeSession = undefined;
          clearTimeout(reminder);
        });
        resume = await session.snapshot();
        return answer;
      });
    },
  };
}
