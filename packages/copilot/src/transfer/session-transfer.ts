/**
 * Moves sessions to and from the Copilot CLI. In both directions the log is read into plain messages, and a new log is
 * written from those. No event is copied, so a field that a later runtime adds cannot leak out or be brought in.
 */

import { JumpseatError, redact, type SessionTransfer, type TurnText } from "@jumpseat/core";
import { formatHistory } from "../history.ts";
import { decodeSnapshot, encodeSnapshot } from "../session-files.ts";
import { sum } from "../window.ts";
import type { Message } from "./messages.ts";
import { parseLog } from "./parse-log.ts";
import { readMessages } from "./read-messages.ts";
import { writeEvents, type Origin } from "./write-events.ts";

const MAX_MESSAGES = 5000;

/** Creates the port for one run. `secrets` lists what an export must not contain, besides tokens of a known form. */
export function createSessionTransfer(run: Origin, secrets: () => string[]): SessionTransfer {
  return {
    async export({ snapshot, turns }) {
      const saved = snapshot && (await savedMessages(snapshot.state).catch(() => undefined));
      const messages = [...(saved ?? []), ...turns.slice(saved ? snapshot.covers : 0).flatMap(messagesOf)];
      const masked = secrets();
      const { id, events } = writeEvents(messages, run, (text) => redact(text, masked));
      return { sessionId: id, events: formatHistory(events), attachmentsLeftOut: countAttachments(messages) };
    },

    async import(file) {
      const messages = withoutCompactedCalls(readMessages(parseLog(file)));
      if (
        sum(messages.map((message) => 1 + (message.role === "assistant" ? message.calls.length : 0))) > MAX_MESSAGES
      ) {
        const limit = `${MAX_MESSAGES.toLocaleString("en")} messages and tool calls`;
        throw new JumpseatError("too_large", `That session has more than ${limit}. Try \`/compact\` in the CLI first.`);
      }
      const turns = turnsOf(messages);
      if (turns.length === 0) throw new JumpseatError("usage", "That session has no messages to go on from.");
      const snapshot = await encodeSnapshot(writeEvents(messages, run));
      return { snapshot, turns, attachmentsLeftOut: countAttachments(messages) };
    },
  };
}

async function savedMessages(snapshot: string): Promise<Message[]> {
  const { events } = await decodeSnapshot(snapshot);
  return readMessages(events.map((event, index) => ({ ...event, line: index + 1 })));
}

/** The model never sees the calls that a summary has replaced, and they are most of a long session. */
function withoutCompactedCalls(messages: Message[]): Message[] {
  const lastSummary = messages.findLastIndex(({ role }) => role === "summary");
  return messages.filter((message, index) => index > lastSummary || !hasCalls(message));
}

function hasCalls(message: Message): boolean {
  return message.role === "assistant" && message.calls.length > 0;
}

function messagesOf({ question, answer }: TurnText): Message[] {
  const asked: Message = { role: "user", text: question, attachments: 0 };
  return answer ? [asked, { role: "assistant", text: answer, calls: [] }] : [asked];
}

/** A turn's answer is its last message that calls no tool. An unfinished turn has none. */
function turnsOf(messages: Message[]): TurnText[] {
  const turns: TurnText[] = [];
  for (const message of messages) {
    const turn = turns.at(-1);
    if (message.role === "user") turns.push({ question: message.text });
    else if (turn && message.role === "assistant" && !hasCalls(message)) turn.answer = message.text;
  }
  return turns;
}

function countAttachments(messages: Message[]): number {
  return sum(messages.map((message) => (message.role === "user" ? message.attachments : 0)));
}
