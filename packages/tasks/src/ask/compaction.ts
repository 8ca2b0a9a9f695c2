/**
 * Keeps a conversation within its size limits, by replacing its oldest turns with a summary.
 *
 * The runtime's own compaction cannot do this. It shortens what the model is sent, but only appends to the session's
 * log, and it would mix private turns with public ones.
 */

import { excerpt, JumpseatError, type TaskContext } from "@jumpseat/core";
import { dataBlock, paragraphs, takeWithinLimit, UNTRUSTED_DATA_RULE } from "@jumpseat/toolkit";
import { countTurns, isSummary, type Conversation, type Exchange } from "../conversations/conversation.ts";
import {
  SESSION_LIMIT_BYTES,
  sessionBytes,
  TEXT_CEILING_BYTES,
  TEXT_LIMIT_BYTES,
  textBytes,
} from "../conversations/size-limits.ts";
import { describeExchange } from "./prompt.ts";

/** The newest turns that stay as they are. `describeExchanges` must be able to give a new session all of them. */
const KEPT_CHARACTERS = 40_000;
const BATCH_CHARACTERS = 60_000;
const MIN_BATCH_CHARACTERS = 1000;
const SUMMARY_WORDS = 600;
/** For a model that ignores the number of words. */
const SUMMARY_CHARACTERS = 12_000;
/** Limits how long one turn waits. The next turn goes on with what is left. */
const MAX_BATCHES = 6;

const systemPrompt = (
  words: number,
): string => `You keep the notes of a long conversation between a person and you, their assistant. Its oldest turns are about to be deleted, and your summary is all that will remain of them.

Write one summary of the summary so far, if there is one, and the turns after it. Keep the person's goals, instructions and preferences, what was decided, found and done, what is still open, and the exact names of repositories, issues, files and commands. Answer with the summary alone, in at most ${words} words.

${UNTRUSTED_DATA_RULE}`;

const SUMMARIZED = "_This conversation reached its size limit, so I summarized its earlier turns._";
const SESSION_DROPPED =
  "_This conversation reached its size limit, so I no longer have the files and images of its earlier turns._";
const INCOMPLETE = new JumpseatError("model_failed", "The model's summary was incomplete. Try another `--model`.");

type CompactionPorts = Pick<TaskContext, "agent" | "signal" | "log">;
type Save = (conversation: Conversation) => Promise<void>;

/**
 * Compacts a conversation that is past a limit. Each step is one call of `save` with a whole conversation, so a failure
 * or a crash loses nothing. A failure is thrown only if the conversation may not grow any more. `notice` is for the
 * requester.
 */
export async function compact(
  ports: CompactionPorts,
  whole: Conversation,
  save: Save,
): Promise<{ conversation: Conversation; notice?: string }> {
  const isSessionTooLarge = sessionBytes(whole) > SESSION_LIMIT_BYTES;
  if (!isSessionTooLarge && textBytes(whole) <= TEXT_LIMIT_BYTES) return { conversation: whole };

  let conversation = whole;
  try {
    for await (const step of summarizeOldTurns(ports, whole)) await save((conversation = step));
  } catch (error) {
    if (ports.signal.aborted || !(error instanceof JumpseatError)) throw error;
    if (conversation === whole && textBytes(whole) > TEXT_CEILING_BYTES) throw conversationFull(error);
    ports.log.warn({ err: error }, "could not compact a conversation");
  }
  const notice = conversation === whole ? undefined : SUMMARIZED;
  if (!isSessionTooLarge || oldTurns(conversation).length > 0) return { conversation, notice };

  // The next session starts from the text, and has to be given the thread and its issues again.
  const droppedFiles = { ...conversation.droppedFiles, ...conversation.seen.posts };
  conversation = { ...conversation, snapshot: undefined, seen: { refs: [], posts: {} }, droppedFiles };
  await save(conversation);
  return { conversation, notice: notice ?? SESSION_DROPPED };
}

function conversationFull(cause: JumpseatError): JumpseatError {
  const problem = "This conversation is full, and I could not summarize it. `export` still sends all of it.";
  return new JumpseatError(cause.code, `${problem} ${cause.message}`, { cause });
}

/** Yields the conversation after each batch of old turns has been summarized. */
async function* summarizeOldTurns(ports: CompactionPorts, conversation: Conversation): AsyncGenerator<Conversation> {
  let room = Math.min(BATCH_CHARACTERS, Math.floor((await ports.agent.requestLimit()) / 2));
  // In a small window, the summary so far has to fit beside the next batch.
  const system = systemPrompt(Math.min(SUMMARY_WORDS, Math.floor(room / 16)));
  for (let batches = 0; batches < MAX_BATCHES; batches++) {
    const old = oldTurns(conversation);
    if (old.length === 0) return;
    const batch = old.slice(0, countThatFit(old, room));
    const summaries = await extendSummaries(ports, conversation.exchanges.filter(isSummary), batch, { system, room });
    if (summaries) yield (conversation = withSummaries(conversation, summaries, batch.length));
    // The model's window is smaller than was known.
    else if ((room = Math.floor(room / 4)) < MIN_BATCH_CHARACTERS) throw INCOMPLETE;
  }
}

/** The turns that are neither summarized yet nor among the newest. */
function oldTurns({ exchanges }: Conversation): Exchange[] {
  const turns = exchanges.filter((exchange) => !isSummary(exchange));
  return turns.slice(0, -countThatFit(turns.toReversed(), KEPT_CHARACTERS));
}

/** How many of the leading turns fit in `room`, but at least one. */
function countThatFit(turns: Exchange[], room: number): number {
  const stored = turns.map((turn) => JSON.stringify(turn));
  return Math.max(1, takeWithinLimit(stored, room).length);
}

/**
 * Public and private turns have a summary each, written in separate sessions, so that `visiblePart` can still hide the
 * private ones. Returns undefined if the model could not read the whole batch.
 */
async function extendSummaries(
  { agent }: CompactionPorts,
  summaries: Exchange[],
  batch: Exchange[],
  { system, room }: { system: string; room: number },
): Promise<Exchange[] | undefined> {
  const extended: Exchange[] = [];
  for (const isPrivate of [false, true]) {
    const isOfKind = (exchange: Exchange): boolean => Boolean(exchange.isPrivate) === isPrivate;
    const [soFar, turns] = [summaries.filter(isOfKind), batch.filter(isOfKind)];
    if (turns.length === 0) {
      extended.push(...soFar);
      continue;
    }
    const text = paragraphs(
      ...soFar.map(({ answer = "" }) => dataBlock("summary so far", answer)),
      dataBlock("turns", paragraphs(...turns.map((turn) => excerpt(describeExchange(turn, Infinity), room)))),
    );
    const answer = await agent.turn({ system }, (session) => session.send({ text }));
    if (answer.gaps?.includes("cut off")) throw INCOMPLETE;
    if (answer.gaps?.length) return undefined;
    extended.push({
      runId: "summary",
      question: "Summarize our earlier turns.",
      answer: excerpt(answer.text, SUMMARY_CHARACTERS),
      summarizes: countTurns([...soFar, ...turns]),
      isPrivate,
      agent: turns.at(-1)?.agent,
      followUps: [],
    });
  }
  return extended;
}

/** Puts `summaries` in place of the earlier ones and of the `turns` oldest turns. */
function withSummaries(conversation: Conversation, summaries: Exchange[], turns: number): Conversation {
  const { exchanges, snapshot } = conversation;
  const replaced = exchanges.filter(isSummary).length + turns;
  return {
    ...conversation,
    exchanges: [...summaries, ...exchanges.slice(replaced)],
    // A session that lacks one of the replaced turns has to be given the summaries.
    snapshot: snapshot && {
      ...snapshot,
      covers: snapshot.covers < replaced ? 0 : snapshot.covers - replaced + summaries.length,
    },
  };
}
