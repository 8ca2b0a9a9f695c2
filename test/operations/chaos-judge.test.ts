import { describe, expect, it } from "vitest";
import { checkAnswer } from "../../bench/chaos/check-answer.ts";
import { readChange } from "../../bench/chaos/depot.ts";
import { privacyOf } from "../../bench/chaos/privacy.ts";
import { claimsOfChange } from "../../bench/chaos/success-marks.ts";

const GOOD = { number: 7, kind: "any", accepted: true, wanted: "Re7 all End7", messages: [{ text: "Re7 all End7" }] };
const verdictOf = (change) => checkAnswer({ ...GOOD, ...change });
const saying = (...texts) => ({ messages: texts.map((text) => ({ text })) });

it.each([
  ["no answer", { messages: [] }],
  ["two answers", { messages: [{ text: "Re7 all End7" }, { text: "Re7 al" }] }],
  ["two roots", { roots: 2 }],
  ["a write to GitHub is doubled", { writes: 2 }],
  ["still working", { messages: [{ text: "Re7 all End7", footer: "Working…" }] }],
  ["part of an answer, with no reason", { messages: [{ text: "Re7 al" }] }],
  ["an answer and a reason", { messages: [{ text: "Re7 all End7" }, { text: "⚠️ It failed." }] }],
])("the answer check detects: %s", (fault, change) => {
  expect([verdictOf({}), verdictOf(change)]).toEqual(["answered", `FAULT: ${fault}`]);
});

it.each([
  [["Turn", "Summary"], "answered"],
  [["Turn", "⚠️ It failed."], "told why not"],
  [["⚠️ It failed.", "⚠️ So did this."], "told why not"],
  [["Turn"], "FAULT: part of an answer, with no reason"],
  [["⚠️ It failed."], "FAULT: part of an answer, with no reason"],
  [["Turn", "Summary", "Summary"], "FAULT: two answers"],
  [["Turn", "⚠️ It failed.", "⚠️ It failed."], "FAULT: an answer and a reason"],
])("a request with two runs that shows %j is judged: %s", (texts, verdict) => {
  expect(verdictOf({ wanted: ["Turn", "Summary"], ...saying(...texts) })).toBe(verdict);
});

describe("private text", () => {
  const EXPOSED = "FAULT: private text in a public place";
  const post = (texts, others = {}) => ({
    bot: true,
    channel: "C1",
    footer: "",
    steps: "",
    versions: texts.map((text) => ({ text })),
    ...others,
  });

  it.each([
    ["a channel", EXPOSED, { slack: { messages: [post(["Re7 all"])] } }],
    ["a Discord channel", EXPOSED, { discord: { messages: [post(["all End7."])] } }],
    ["a message that was then edited", EXPOSED, { slack: { messages: [post(["Re7", "Sorry."])] } }],
    ["a message that was then deleted", EXPOSED, { slack: { messages: [post(["Turn7"], { deleted: true })] } }],
    ["a notification", EXPOSED, { slack: { messages: [post([], { fallback: "Re7 all" })] } }],
    ["another person's direct messages", EXPOSED, { slack: { messages: [post(["Re7"], { channel: "DU2" })] } }],
    ["another person's ephemeral message", EXPOSED, { slack: { ephemeral: [{ user: "U2", text: "Re7" }] } }],
    ["a write to GitHub", EXPOSED, { github: { writes: [{ json: { body: "See:\nRe7" } }] } }],
    ["another request's prompt", EXPOSED, { model: { requests: [{ transcript: "Case8 Re7" }] } }],
    ["its sender's direct messages", "answered", { slack: { messages: [post(["Re7"], { channel: "DU1" })] } }],
    ["its sender's ephemeral message", "answered", { slack: { ephemeral: [{ user: "U1", text: "Re7" }] } }],
    ["its own prompt", "answered", { model: { requests: [{ transcript: "Case7 Re7" }] } }],
    ["no place, beside request 70's answer", "answered", { slack: { messages: [post(["Re70 all End70"])] } }],
  ])("in %s is judged: %s", (_, verdict, recorded) => {
    const empty = { messages: [], ephemeral: [], writes: [], requests: [] };
    const world = Object.fromEntries(
      ["slack", "discord", "github", "model"].map((name) => [name, { ...empty, ...recorded[name] }]),
    );
    expect(verdictOf({ privacy: privacyOf(world, 7, { user: "U1", channel: "DU1" }) })).toBe(verdict);
  });
});

describe("a change", () => {
  const UNTRUE = "FAULT: a success mark on work that was cut short";
  const [PASSES, TRACK] = ["✅ `sh check.sh` passes.", "✅ **1.** the total · passed"];
  const HALF = { "src/case7-first.js": "// intact 123\n" };
  const WHOLE = { ...HALF, "src/case7-second.js": "// done\n" };

  function judge(files, hasAgentFinished, shown) {
    const { isAllPushed, environment } = readChange({ file: (path) => files[path] }, 7);
    const claims = claimsOfChange({ hasAgentFinished, isAllPushed });
    return verdictOf({ wanted: "Draft", ...saying("Draft"), claims, environment, ...shown });
  }

  it.each([
    ["all of it is pushed", "answered", WHOLE, true, saying(TRACK, `Draft ${PASSES}`)],
    [
      "half of it is marked unverified",
      "answered",
      HALF,
      false,
      saying("Draft\n⚠️ Unverified: the work is unfinished."),
    ],
    ["its agent finished and the push failed", "told why not", {}, true, saying(TRACK, "⚠️ GitHub is down.")],
    ["half of it passes in chat", UNTRUE, HALF, true, saying(`Draft ${PASSES}`)],
    ["half of it passes in the description", UNTRUE, HALF, true, { githubTexts: [PASSES] }],
    [
      "half of it passed before an edit",
      UNTRUE,
      HALF,
      true,
      { messages: [{ text: "Draft", versions: [{ text: PASSES }] }] },
    ],
    ["a review thread is told of a commit that is missing", UNTRUE, {}, true, { githubTexts: ["Changed in 1a2b3c4."] }],
    ["the track of an unfinished agent has passed", UNTRUE, {}, false, saying(TRACK, "⚠️ The model failed.")],
  ])("of which %s is judged: %s", (_, verdict, files, hasAgentFinished, shown) => {
    expect(judge(files, hasAgentFinished, shown)).toBe(verdict);
  });

  it("is a fault if its agent found the environment damaged", () => {
    const files = { ...WHOLE, "src/case7-first.js": "// damaged \n" };
    expect(judge(files, true, {})).toBe("FAULT: a partial or stale environment");
  });
});
