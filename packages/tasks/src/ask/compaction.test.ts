import { JumpseatError } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { memoryStore } from "../../../../test/support/task-runner.ts";
import { countSummarized, countTurns, newConversation } from "../conversations/conversation.ts";
import { sharedTurnsKey, visiblePart } from "../conversations/private-turns.ts";
import { SESSION_LIMIT_BYTES, TEXT_LIMIT_BYTES, textBytes } from "../conversations/size-limits.ts";
import { compact } from "./compaction.ts";
import { describeExchanges } from "./prompt.ts";

const DOWN = new JumpseatError("model_failed", "The model is down.");
const LARGE_SESSION = "x".repeat(SESSION_LIMIT_BYTES + 1);

/** Turns of 5 KB, whose questions are `q1`, `q2` and so on. They have only the fields of the first release. */
function conversationOf(turns, { state = "session", covers = turns, more = () => ({}) } = {}) {
  const exchanges = Array.from({ length: turns }, (_, at) => ({
    runId: `r${at + 1}`,
    question: `q${at + 1}`,
    answer: "a".repeat(5000),
    followUps: [],
    ...more(at + 1),
  }));
  return {
    ...newConversation(),
    exchanges,
    snapshot: { state, covers },
    seen: { refs: ["acme/shop#1"], posts: { t: "5" } },
  };
}

const questionsIn = (text) => text.match(/\bq\d+\b/g) ?? [];
const range = (last) => Array.from({ length: last }, (_, at) => `q${at + 1}`);
const listQuestions = (text) => ({ text: questionsIn(text).join(" ") });

/** By default the model's summary lists the questions that it was shown, so a turn that is lost is noticed. */
function start(conversation, script = listQuestions, { limit = Infinity, signal = new AbortController().signal } = {}) {
  const [prompts, saved] = [[], []];
  const send = async ({ text }) => script(text, prompts.push(text));
  const agent = { requestLimit: async () => limit, turn: (_options, work) => work({ send }) };
  const result = compact({ agent, signal, log: { warn() {} } }, conversation, async (step) => void saved.push(step));
  return { prompts, saved, result };
}

function failing(error, from = 1) {
  return (text, request) => {
    if (request >= from) throw error;
    return listQuestions(text);
  };
}

it("leaves a conversation within its limits alone", async () => {
  const whole = conversationOf(50);
  const { result, prompts, saved } = start(whole);
  expect([await result, prompts, saved]).toEqual([{ conversation: whole }, [], []]);
});

it("has every turn in each step that it saves, and in what a new session is told", async () => {
  const { result, saved } = start(conversationOf(60));
  const { conversation, notice } = await result;
  expect(notice).toContain("summarized");
  expect(saved.at(-1)).toBe(conversation);
  for (const { exchanges } of saved)
    expect([questionsIn(JSON.stringify(exchanges)), countTurns(exchanges)]).toEqual([range(60), 60]);
  expect(countSummarized(conversation.exchanges)).toBe(53);
  expect(questionsIn(describeExchanges(conversation.exchanges))).toEqual(range(60));
});

it.each([
  [60, []],
  [58, ["q59", "q60"]],
  [3, range(60)],
])("keeps a session that covers %i turns, and tells it of the others", async (covers, missed) => {
  const { exchanges, snapshot } = (await start(conversationOf(60, { covers })).result).conversation;
  expect(snapshot.state).toBe("session");
  expect(questionsIn(describeExchanges(exchanges.slice(snapshot.covers)))).toEqual(missed);
});

it.each([
  [2, "no longer have the files"],
  [20, "summarized"],
])("drops a large session of %i turns, once its text fits a new one", async (turns, notice) => {
  const { result, saved } = start(conversationOf(turns, { state: LARGE_SESSION }));
  expect((await result).notice).toContain(notice);
  const { snapshot, seen, droppedFiles } = saved.at(-1);
  expect([snapshot, seen, droppedFiles]).toEqual([undefined, newConversation().seen, { t: "5" }]);
  expect(questionsIn(describeExchanges(saved.at(-1).exchanges))).toEqual(range(turns));
});

it("spreads a very long conversation over several turns", async () => {
  const first = start(conversationOf(120));
  const second = start((await first.result).conversation);
  const { conversation } = await second.result;
  expect(first.prompts).toHaveLength(6);
  expect(textBytes(conversation)).toBeLessThan(TEXT_LIMIT_BYTES);
  expect(questionsIn(JSON.stringify(conversation))).toEqual(range(120));
});

it("fits a small window, whether or not it is known", async () => {
  const known = start(conversationOf(60), listQuestions, { limit: 9000 });
  await known.result;
  expect(Math.max(...known.prompts.map(({ length }) => length))).toBeLessThan(9000);

  const shortening = (text) =>
    text.length > 20_000 ? { text: "Some of it.", gaps: ["shortened"] } : listQuestions(text);
  const { exchanges } = (await start(conversationOf(60), shortening).result).conversation;
  expect([countSummarized(exchanges), questionsIn(JSON.stringify(exchanges))]).toEqual([10, range(60)]);
});

describe.each([
  ["fails", failing(DOWN)],
  ["is cut off", () => ({ text: "q1", gaps: ["cut off"] })],
  ["never reads it all", () => ({ text: "q1", gaps: ["shortened"] })],
])("when the model %s", (_, script) => {
  it("changes nothing", async () => {
    const whole = conversationOf(60, { state: LARGE_SESSION });
    const { result, saved } = start(whole, script);
    expect((await result).conversation).toBe(whole);
    expect(saved).toHaveLength(0);
  });

  it("refuses the turn past the ceiling", async () => {
    const { result, saved } = start(conversationOf(110), script);
    await expect(result).rejects.toThrow(/conversation is full.*`export`.*model/);
    expect(saved).toHaveLength(0);
  });
});

it.each([
  ["an interrupted attempt", new Error("superseded"), {}],
  ["a stop", DOWN, { signal: AbortSignal.abort() }],
])("passes on %s, and goes on later from what it saved", async (_, error, options) => {
  const { result, saved } = start(conversationOf(70), failing(error, 2), options);
  await expect(result).rejects.toBe(error);
  const { exchanges } = (await start(saved.at(-1)).result).conversation;
  expect([countSummarized(exchanges), questionsIn(JSON.stringify(exchanges))]).toEqual([63, range(70)]);
});

it.each([
  [0, []],
  [30, []],
  [53, ["q10", "q40"]],
  [56, ["q10", "q40"]],
  [57, ["q10", "q40", "q57"]],
])("shows a thread with which %i turns were shared only the private turns %j", async (shared, shown) => {
  const hidden = ["q10", "q40", "q57"];
  const more = (turn) => ({ isPrivate: hidden.includes(`q${turn}`) });
  const { conversation } = await start(conversationOf(60, { more })).result;
  const request = { requester: { id: "slack:U1" }, place: { thread: "t" } };
  const context = { request, command: { options: {} }, kv: memoryStore() };
  await context.kv.set(sharedTurnsKey(context, "t"), shared);
  const visible = questionsIn(JSON.stringify(await visiblePart(context, conversation)));
  expect(visible.filter((question) => hidden.includes(question))).toEqual(shown);
  expect(visible).toHaveLength(57 + shown.length);
});
