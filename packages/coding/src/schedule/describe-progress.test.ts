import { QUEUED_VIEW } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { describeProgress } from "./describe-progress.ts";
import { toTrackView } from "./track-status.ts";

const TRACKS = ["API", "UI", "Docs"].map((title, at) => ({ number: at + 1, title, after: [] }));
const RESULTS = {
  1: { state: "passed", work: { patch: "p", files: ["src/api.js"], summary: "Added the flag." } },
  3: { state: "failed", reason: "After 3 repairs: `verify` fails.\n```\nFAIL docs.test.js\n```" },
};
const RUNNING = { ...toTrackView(TRACKS[1]), state: "running", runId: "child" };
const SHOWN = [toTrackView(TRACKS[0], RESULTS[1]), RUNNING, toTrackView(TRACKS[2], RESULTS[3])];
const CHILD = {
  steps: [{ state: "running", label: "Running npm test <!here>" }],
  replies: [{ text: "Done." }, { text: "❌ It changed 1 file outside its paths." }],
};

function answer(asked, { view = {}, progress = {}, tracks = SHOWN } = {}) {
  const run = {
    name: "fleet",
    view: { ...QUEUED_VIEW, status: "running", replies: [{ text: "", tracks }], ...view },
    progress: { plan: { tracks: TRACKS }, results: RESULTS, approved: true, ...progress },
  };
  return describeProgress(run, asked, async (id) => (id === "child" ? CHILD : undefined));
}

describe("an answer about progress", () => {
  const planned = { view: { status: "waiting" }, progress: { approved: false, results: {} }, tracks: [] };
  const asking = {
    view: { status: "waiting" },
    progress: { results: { 2: { state: "waiting", question: "Which colour?" } } },
    tracks: [],
  };
  const pushed = { view: { status: "succeeded" }, progress: { pull: { url: "https://github.test/pull/9" } } };

  it.each([
    [[], {}, /still at work. Tracks finished: 2 of 3.[^]*API · passed\n.*UI · running\n.*Docs · failed/],
    [[1], {}, /API · passed[^]*It changed `src\/api.js`[^]*Added the flag/],
    [[2], {}, /UI · running[^]*npm test \\<!here>[^]*sent back for repair[^]*outside its paths/],
    [[3], {}, /^❌ \*\*3[^]*FAIL docs.test.js/],
    [[9], {}, /^This fleet has no track 9. It has 3 tracks.[^]*API[^]*Docs/],
    [[2], planned, /waiting for your approval, so no agent has started[^]*UI · waiting$/],
    [[], asking, /waiting for your answer/],
    [[2], asking, /It asks:\nWhich colour\?/],
    [[], pushed, /has finished. \[The pull request\]\(https:\/\/github.test\/pull\/9\)/],
    [[], { view: { status: "failed", error: { message: "Nothing was pushed." } } }, /has failed.\n\nNothing was/],
  ])("describes tracks %j in state %#", async (asked, state, expected) => {
    expect(await answer(asked, state)).toMatch(expected);
  });

  it("does not give an earlier failure's reason for a track that runs again", async () => {
    expect(await answer([3], { tracks: [{ ...RUNNING, number: 3 }] })).not.toContain("FAIL");
  });
});
