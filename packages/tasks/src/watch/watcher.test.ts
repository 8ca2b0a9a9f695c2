import { DAY, JumpseatError, MINUTE, parseCommand, QUEUED_VIEW } from "@jumpseat/core";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { useTaskRunner } from "../../../../test/support/task-runner.ts";
import { COMMANDS } from "../index.ts";

const REPO = "acme/shop";
const FAILED = { name: "test", conclusion: "failure" };
const watch = COMMANDS.find(({ name }) => name === "watch");

let github, run, pull, repo;
useTaskRunner((runner) => ({ github, run } = runner));
beforeEach(() => {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() });
  repo = github.addRepo({ name: REPO, writers: ["octocat", "jumpseat-bot"] });
  github.commit(REPO, { "cart.js": "1\n" });
  pull = github.openPull(REPO, { files: { "cart.js": "2\n" } });
  pull.check({ name: "test", conclusion: "success" });
});
afterEach(() => vi.useRealTimers());

/** The queue's ports, which record what a watch asks of them. test/coding/watch.test.ts has the real ones. */
function recordingQueue() {
  const queue = { fixes: new Map(), spent: 0, hasOlderWorker: false, refusal: undefined, own: [] };
  const ports = {
    watches: {
      claim: async () => true,
      subscribe: async () => {},
      own: async () => queue.own,
      spend: async (requests) => void (queue.spent += requests),
      hasOlderWorker: async () => queue.hasOlderWorker,
    },
    commands: {
      async start(text, key, { only }) {
        if (queue.refusal) throw queue.refusal;
        if (!queue.fixes.has(key)) queue.fixes.set(key, { text, only, status: "running", view: QUEUED_VIEW });
        return key;
      },
    },
    runs: {
      find: async (id) => queue.fixes.get(id),
      stop: async (id) => void (queue.fixes.get(id).status = "stopped"),
    },
  };
  return { queue, ports };
}

/** Starts a watch. `poll` moves the clock to its alarm and resumes it, from a state that has been through JSON. */
async function started({ text = "watch #1 --yes", request = {} } = {}) {
  const { queue, ports } = recordingQueue();
  const said = [];
  const emit = (event) => event.text && said.push(event.text);
  const base = (await run("watch", { inChat: true, request, ports: () => ports })).context();
  const context = { ...base, command: parseCommand(text, COMMANDS), emit };
  const self = {
    queue,
    said,
    result: await watch.run(context),
    fixes: () => [...queue.fixes.values()],
    endFix: (view, status = "succeeded") => Object.assign(self.fixes().at(-1), { status, view }),
    async poll(times = 1, input = { type: "alarm" }) {
      for (let count = 0; count < times && self.result.state; count++) {
        vi.setSystemTime(Date.now() + self.result.alarmMs);
        self.result = await watch.resume(context, JSON.parse(JSON.stringify(self.result.state)), input);
      }
    },
    /** Wakes it, and lets it gather for as long as it wants to. */
    async wake() {
      await self.poll(1, { type: "alarm", isEarly: true });
      while (self.result.alarmMs < MINUTE) await self.poll();
    },
  };
  await self.wake();
  return self;
}

describe("polling", () => {
  it("makes 13 conditional requests in ten idle minutes, and says nothing", async () => {
    const watching = await started();
    const before = [github.calls.length, github.rateLimitUsed(), Date.now(), watching.queue.spent];
    await watching.poll(10);
    const after = [github.calls.length, github.rateLimitUsed(), Date.now(), watching.queue.spent];
    expect(after.map((value, at) => value - before[at])).toEqual([13, 0, 10 * MINUTE, 3]);
    expect(watching.said).toHaveLength(1);
  });

  it.each([
    ["a review", () => pull.review({ state: "CHANGES_REQUESTED", body: "Use cents." }), { comments: true }],
    ["a conflict", () => github.repo(REPO).push({ "cart.js": "3\n" }), { conflict: true }],
  ])("finds %s by the next poll", async (_name, act, only) => {
    const watching = await started();
    act();
    await watching.poll(2);
    expect(watching.fixes()).toMatchObject([{ text: "fix acme/shop#1 --yes", only }]);
  });

  it("finds a conflict within seconds, though GitHub answers the second of two pushes as it did the first", async () => {
    const watching = await started();
    github.repo(REPO).push({ "other.js": "1\n" });
    await watching.poll(1, { type: "alarm", isEarly: true });
    github.repo(REPO).push({ "cart.js": "3\n" });
    await watching.wake();
    expect(watching.fixes()).toMatchObject([{ only: { conflict: true } }]);
  });

  it("finds the end of a running check by the next poll, though the pull request itself is unchanged", async () => {
    pull.data.protection = "blocked";
    pull.check({ name: "test", conclusion: null });
    const watching = await started();
    pull.check(FAILED);
    await watching.poll(2);
    expect(watching.fixes()).toMatchObject([{ only: { checks: ["test"], comments: false, conflict: false } }]);
  });

  it("backs off while GitHub's rate limit is spent, says so once, and then catches up", async () => {
    const watching = await started();
    github.spendRateLimit();
    pull.check(FAILED);
    const minutes = [];
    for (let count = 0; count < 6; count++) {
      await watching.poll();
      minutes.push(watching.result.alarmMs / MINUTE);
    }
    expect(minutes).toEqual([1, 2, 4, 8, 15, 15]);
    expect(watching.said.slice(1)).toEqual([expect.stringMatching(/keep trying.*rate limit/)]);
    github.clearFaults();
    await watching.wake();
    expect(watching.fixes()).toHaveLength(1);
  });

  it("does not take a base whose checks could not be read for one that passes", async () => {
    const watching = await started();
    const base = github.repo(REPO).tip();
    github.repo(REPO).check(base, FAILED);
    pull.check(FAILED);
    github.fail({ match: `${base}/check-runs`, status: 429, json: { message: "Secondary rate limit" } });
    await watching.wake();
    await watching.wake();
    expect(watching.fixes()).toEqual([]);
    expect(watching.said.slice(1)).toEqual(["`test` fails on the base branch too, so I am leaving it alone."]);
  });
});

describe("starting a fix", () => {
  it("counts the push of a fix whose start was not stored, and starts no second one", async () => {
    const watching = await started();
    pull.check(FAILED);
    await watching.poll(1, { type: "alarm", isEarly: true });
    const lastStored = watching.result;
    await watching.poll();
    pull.push({ "cart.js": "4\n" });
    watching.endFix({ data: { pushed: true, outcome: "pushed" } });

    watching.result = lastStored;
    await watching.poll();
    expect(watching.fixes()).toHaveLength(1);
    expect(watching.result.data).toMatchObject({ fixes: 1, pushes: 1, fixRunId: undefined });
  });

  it.each([
    ["an older worker is running", { hasOlderWorker: true }, 1],
    ["the queue is full", { refusal: new JumpseatError("queue_full", "Full.") }, 0],
  ])("holds it while %s", async (_name, obstacle, notices) => {
    const watching = await started();
    Object.assign(watching.queue, obstacle);
    pull.check(FAILED);
    await watching.wake();
    await watching.poll(2);
    expect(watching.fixes()).toEqual([]);
    Object.assign(watching.queue, { hasOlderWorker: false, refusal: undefined });
    await watching.poll();
    expect(watching.fixes()).toHaveLength(1);
    expect(watching.said.slice(1)).toHaveLength(1 + notices);
  });

  it("counts the push of one that was stopped before it could report", async () => {
    pull.check(FAILED);
    const watching = await started();
    pull.push({ "cart.js": "4\n" });
    watching.endFix({ error: { code: "stopped", message: "Stopped." } }, "stopped");
    await watching.wake();
    expect(watching.result.data.pushes).toBe(1);
    expect(watching.said.join()).not.toContain("pushed nothing");
  });

  it("does not repeat one that failed", async () => {
    pull.check(FAILED);
    const watching = await started({ text: "watch #1 --model big --private" });
    watching.endFix({ error: { code: "model_failed", message: "No." } }, "failed");
    pull.check(FAILED);
    await watching.poll(12);
    expect(watching.fixes()).toMatchObject([{ text: "fix acme/shop#1 --model big --private" }]);
    expect(watching.said.at(-1)).toMatch(/pushed nothing/);
    expect(watching.result.status).toBe("waiting");
  });
});

describe("the end", () => {
  const COMMENTER = { requester: { id: "github:octocat", kind: "person" } };
  const refuseFix = async (watching) => {
    pull.check(FAILED);
    await watching.wake();
    watching.endFix({ error: { code: "forbidden", message: "The branch is protected." } }, "failed");
  };
  const removeWriter = () => {
    repo.writers = ["jumpseat-bot"];
    pull.check(FAILED);
  };

  it.each([
    ["merged", "succeeded", /it was merged/, () => pull.merge()],
    ["closed", "succeeded", /it was closed/, () => pull.close()],
    ["expired", "degraded", /14 days[^]*`watch acme\/shop#1`/, () => vi.setSystemTime(Date.now() + 14 * DAY)],
    ["no_access", "degraded", /octocat may not write/, removeWriter],
    [
      "no_access",
      "degraded",
      /was not found/,
      () => github.fail({ match: "/pulls/1", status: 404, json: { message: "Not Found" } }),
    ],
    ["refused", "degraded", /The branch is protected/, refuseFix],
  ])("is %s and %s, and says %s", async (ended, status, reason, act) => {
    const watching = await started({ request: COMMENTER });
    await act(watching);
    await watching.wake();
    expect(watching.result).toMatchObject({ status, data: { ended }, state: undefined });
    expect(watching.said.at(-1)).toMatch(reason);
    expect(watching.fixes()).toHaveLength(ended === "refused" ? 1 : 0);
  });
});

describe("refusals", () => {
  const fifty = Array.from({ length: 50 }, (_, id) => ({ order: { id } }));

  it.each([
    ["an issue", () => github.addIssue(REPO, { number: 2, title: "Bug" }), {}, /is an issue/],
    ["a closed pull request", () => github.openPull(REPO, { files: { a: "" } }).close(), {}, /is closed/],
    ["a fork", () => github.openPull(REPO, { files: { a: "" }, fork: "eve/shop" }), {}, /cannot push to/],
    ["a person's branch where nobody can be asked", undefined, { request: { unattended: true } }, /#2 --yes/],
    ["a commenter who may not write", undefined, { request: { requester: { id: "github:eve" } } }, /eve may not/],
    ["a terminal chat", undefined, { request: { folder: "/" } }, /jumpseat run watch/],
    ["a person's 51st watch", undefined, { own: fifty }, /50 watches/],
  ])("%s", async (_name, arrange = () => github.openPull(REPO, { files: { a: "" } }), options, message) => {
    arrange();
    const { queue, ports } = recordingQueue();
    queue.own = options.own ?? [];
    const { error } = await run("watch #2", { inChat: true, request: options.request, ports: () => ports });
    expect(error.message).toMatch(message);
  });
});

it.each([
  ["waiting", "stopped"],
  ["running", "running"],
])("leaves a fix that is %s at the merge %s", async (before, after) => {
  pull.check(FAILED);
  const watching = await started();
  watching.endFix(QUEUED_VIEW, before);
  pull.merge();
  await watching.poll();
  expect([watching.result.data.ended, watching.fixes()[0].status]).toEqual(["merged", after]);
});
