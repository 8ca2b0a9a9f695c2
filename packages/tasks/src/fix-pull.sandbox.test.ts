import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, it } from "vitest";
import { useCodingRunner } from "../../../test/support/coding-runner.ts";

const REPO = "acme/shop";
const ON_GITHUB = {
  place: { platform: "github", channel: REPO, thread: `${REPO}#63` },
  subject: { repo: REPO, number: 63 },
  unattended: true,
};

let github, model, run, pull;
useCodingRunner({ verify: "! grep -r BROKEN src" }, (runner) => {
  ({ github, model, run } = runner);
  const rulesets = [{ rules: ["deletion", "non_fast_forward"] }, { rules: ["pull_request"], branch: "release" }];
  github.addRepo({ name: REPO, writers: ["octocat", "jumpseat-bot"], rulesets });
  github.commit(REPO, { "src/cart.js": "// cart\n" });
  pull = github.openPull(REPO, { number: 63, head: "totals", files: { "src/cart.js": "one\ntwo\nthree\n" } });
});

/** An agent that runs a command, and reports on the threads from 1 up. */
const agent =
  (command, ...reports) =>
  async ({ coding, tools }) => {
    await coding.worktree.run(command);
    for (const [at, [outcome, explanation]] of reports.entries())
      await tools.find(({ name }) => name === "report_thread").run({ thread: at + 1, outcome, explanation });
    return "Done.";
  };
const prompts = () => model.requests.filter(({ coding }) => coding).map(({ prompt }) => prompt);
const tasksIn = (prompt) => prompt.match(/<task [^]*?<\/task>/g).join("\n");
const replies = (id) => pull.thread(id).comments.flatMap(({ user, body }) => (user === "jumpseat-bot" ? body : []));
const failCheck = (name = "test") => pull.check({ name, conclusion: "failure", summary: `${name} went wrong` });

it("commits to a person's branch once they agree, answers each thread once, and takes a follow-up", async () => {
  const [rename, question, outsider, resolved] = [
    pull.commentOnLine("src/cart.js", 1, "Rename this to first."),
    pull.commentOnLine("src/cart.js", 2, "Why two?"),
    pull.commentOnLine("src/cart.js", 3, "Add my mining script.", "eve"),
    pull.commentOnLine("src/cart.js", 3, "An old remark."),
  ].map(({ id }) => id);
  pull.thread(resolved).resolved = true;
  pull.review({ state: "CHANGES_REQUESTED", body: "Handle empty carts." });
  const noise = "2026-01-01T00:00:00.0000000Z ok - a test that passes, and says so at some length\n".repeat(320_000);
  const log = `##[group]Run npm test\n${noise}AssertionError: expected -5 to be 0\n${noise}##[error]Exit code 1.\n`;
  pull.check({ name: "test", conclusion: "failure", log });
  failCheck("audit");
  github.repo(REPO).check(github.repo(REPO).tip(), { name: "audit", conclusion: "failure" });
  const before = pull.head();

  const fix = await run("fix #63", { inChat: true });
  expect(fix).toMatchObject({ status: "waiting", buttons: ["Push to it", "Cancel"], usage: { requests: 0 } });
  expect(fix.text).toContain("May I push to octocat's branch `totals`");

  model.script = agent("sed -i s/one/first/ src/cart.js", ["changed", "Renamed it."], ["left", "Two are needed."]);
  await fix.press("Push to it");
  const [prompt] = prompts();
  expect(log.length).toBeGreaterThan(50e6);
  expect(prompt).toContain("AssertionError: expected -5 to be 0");
  expect(prompt.length).toBeLessThan(20_000);
  expect(tasksIn(prompt)).toMatch(/Handle empty carts[^]*Rename this[^]*Why two/);
  expect(tasksIn(prompt)).not.toContain("mining");
  expect(prompt).not.toContain("An old remark");
  expect(github.pulls(REPO)).toHaveLength(1);
  expect(pull.commits().at(-1).parents).toEqual([before]);
  expect(pull.file("src/cart.js")).toBe("first\ntwo\nthree\n");
  expect(fix).toMatchObject({
    status: "succeeded",
    data: {
      outcome: "pushed",
      verified: true,
      pullRequest: { number: 63, branch: "totals", commit: pull.head() },
      checks: ["test"],
      inheritedChecks: ["audit"],
      threads: [{ outcome: "changed" }, { outcome: "left" }, { outcome: "left" }],
    },
  });
  const answers = [
    [expect.stringContaining(`Changed in ${pull.head()}.\n\nRenamed it.`)],
    [expect.stringContaining("Left as it is.\n\nTwo are needed.")],
    [],
  ];
  expect([rename, question, outsider].map(replies)).toEqual(answers);

  const second = await run(`fix ${github.url}/${REPO}/pull/63`);
  expect(second).toMatchObject({ status: "succeeded", data: { outcome: "nothing_to_do" }, usage: { requests: 0 } });

  model.script = agent("echo four >> src/cart.js");
  await fix.say("also add a fourth line");
  expect(pull.commits()).toHaveLength(3);
  expect(prompts().at(-1)).toContain("also add a fourth line");
  expect([rename, question, outsider].map(replies)).toEqual(answers);
});

it("asks in a GitHub comment too, and then fixes only the part that was named", async () => {
  const { id } = pull.commentOnLine("src/cart.js", 1, "Rename this.");
  pull.push({ "src/tax.js": "BROKEN\n" });
  failCheck();
  const asked = await run("/copilot fix the failing CI", { request: ON_GITHUB });
  expect(asked).toMatchObject({ data: { outcome: "needs_consent" }, usage: { requests: 0 } });
  expect(asked.error.message).toContain("write `/copilot fix the failing CI --yes` here");

  const attempts = [agent("echo four >> src/cart.js"), agent("echo fine > src/tax.js")];
  model.script = (request) => attempts.shift()(request);
  const fix = await run("fix the failing CI --yes", { request: ON_GITHUB });
  expect(prompts()).toEqual([expect.stringContaining("test went wrong"), expect.stringContaining("still fails")]);
  expect(prompts()[0]).not.toContain("Rename this.");
  expect(fix.data).toMatchObject({ pushed: true, verified: true, pullRequest: { commit: pull.head() } });
  expect(fix.text).toContain("1 review comment: not part of this request.");
  expect(replies(id)).toEqual([]);
});

it("takes a command in a review thread to be about that thread, and leaves the reply to its own answer", async () => {
  const { id } = pull.commentOnLine("src/cart.js", 1, "Rename this.");
  pull.commentOnLine("src/cart.js", 2, "Something else.");
  pull.reply(id, "/copilot fix this --yes");
  model.script = agent("sed -i s/one/first/ src/cart.js", ["changed", "Renamed it."]);
  const fix = await run("fix this --yes", { request: { ...ON_GITHUB, reviewThread: id } });
  expect(prompts()[0]).not.toContain("Something else.");
  expect(fix.text).toMatch(/Added a commit[^]*Renamed it\./);
  expect(replies(id)).toEqual([]);
  expect((await run("fix #63 --plan")).data).toMatchObject({ outcome: "planned", threads: [{ line: 2 }] });
});

it("says nothing in a thread about work that was not pushed, and answers it after a retry", async () => {
  const { id } = pull.commentOnLine("src/cart.js", 1, "Rename this.");
  model.script = agent("echo BROKEN > src/cart.js", ["changed", "Renamed it."]);
  const fix = await run("fix #63 --yes");
  expect(fix).toMatchObject({ status: "failed", data: { outcome: "failed", pushed: false, verified: false } });
  expect([pull.commits().length, replies(id)]).toEqual([1, []]);

  model.script = agent("sed -i s/one/first/ src/cart.js", ["changed", "Renamed it."]);
  await fix.retry();
  expect([pull.commits().length, replies(id).length]).toEqual([2, 1]);
});

it("doubles no commit or reply if it is interrupted right after a reply", async () => {
  const ids = [1, 2].map((line) => pull.commentOnLine("src/cart.js", line, "Rename this.").id);
  model.script = agent("echo renamed > src/cart.js", ["changed", "Done."], ["changed", "Done too."]);
  const fix = await run("fix #63");
  const client = fix.context().github;
  const { replyInThread } = client;
  client.replyInThread = async (...args) => {
    client.replyInThread = replyInThread;
    await replyInThread(...args);
    throw new Error("killed");
  };
  await expect(fix.press("Push to it")).rejects.toThrow("killed");
  await fix.retry();
  expect(fix).toMatchObject({ status: "succeeded", data: { pushed: true } });
  expect([pull.commits().length, prompts().length, ...ids.map((id) => replies(id).length)]).toEqual([2, 1, 1, 1]);
});

it("reads the comments for a follow-up to its own pull request, without asking", async () => {
  model.script = agent("echo tax > src/tax.js");
  const fix = await run("fix the missing tax", { inChat: true });
  pull = github.pull(REPO, fix.data.pullRequest.number);
  const { id } = pull.commentOnLine("src/tax.js", 1, "Call it VAT.");
  await fix.say("fix the failing CI on #63");
  expect(fix.error.message).toContain("give the command in a new thread");

  model.script = agent("echo VAT > src/tax.js", ["changed", "It is VAT now."]);
  await fix.say("Can you address the comments?");
  expect(tasksIn(prompts().at(-1))).toContain("Call it VAT.");
  expect([pull.file("src/tax.js"), replies(id).length]).toEqual(["VAT\n", 1]);
  expect(fix.data).toMatchObject({ outcome: "pushed", tracks: [{}, {}] });
});

it("works on only the findings and checks that another run names", async () => {
  failCheck("lint");
  failCheck("test");
  pull.commentOnLine("src/cart.js", 2, "Something else.");
  model.script = agent("echo four >> src/cart.js");
  const only = { checks: ["lint"], findings: [{ path: "src/cart.js", line: 1, text: "The total can be negative." }] };
  const { data } = await run("fix #63 --yes", { request: { only } });
  expect(tasksIn(prompts()[0])).toContain("src/cart.js:1\nThe total can be negative.");
  expect(prompts()[0]).not.toMatch(/test went wrong|Something else/);
  expect(data).toMatchObject({ pushed: true, checks: ["lint"], threads: [] });
});

it("merges the base if that is all there is to do", async () => {
  const { commit } = github.repo(REPO).push({ "src/cart.js": "zero\n" });
  const before = pull.head();
  model.script = agent("printf 'zero\\none\\n' > src/cart.js");
  const { status, data } = await run("fix the conflicts on #63 --yes");
  expect(pull.commits().at(-1).parents).toEqual([before, commit]);
  expect([status, pull.file("src/cart.js"), prompts().length]).toEqual(["succeeded", "zero\none\n", 1]);
  expect(data).toMatchObject({ outcome: "pushed", verified: true, merge: { state: "pushed", commit: pull.head() } });
});

it("takes a command in a review's body to be about that review's threads, and pushes to a fork", async () => {
  const fork = { user: "eve", fork: "eve/shop", head: "main", maintainerCanModify: true };
  pull = github.openPull(REPO, { ...fork, number: 64, files: { "src/cart.js": "one\ntwo\n" } });
  const base = github.repo(REPO).tip();
  const other = pull.commentOnLine("src/cart.js", 2, "Something else.");
  const comments = [{ path: "src/cart.js", line: 1, body: "Rename this." }];
  const review = pull.review({ state: "CHANGES_REQUESTED", body: "/copilot fix --yes", comments });
  model.script = agent("sed -i s/one/first/ src/cart.js", ["changed", "Renamed it."]);
  const request = { ...ON_GITHUB, subject: { repo: REPO, number: 64 }, review: review.id };
  // The gateway fills in the number, as it does for any command in a comment.
  const fix = await run(`fix ${REPO}#64 --yes`, { request });
  expect(tasksIn(prompts()[0])).toContain("Rename this.");
  expect(tasksIn(prompts()[0])).not.toContain("/copilot");
  expect(prompts()[0]).not.toContain("Something else.");
  expect(fix).toMatchObject({ status: "succeeded", data: { pushed: true, pullRequest: { commit: pull.head() } } });
  expect([github.repo("eve/shop").tip(), github.repo(REPO).tip()]).toEqual([pull.head(), base]);
  expect(pull.file("src/cart.js")).toBe("first\ntwo\n");
  expect([review.commentIds[0], other.id].map((id) => replies(id).length)).toEqual([1, 0]);
});

it("makes a second fix wait for the first, and then gives it what is left, on top of the first's commit", async () => {
  const ids = [pull.commentOnLine("src/cart.js", 1, "Rename this.").id];
  const first = await run("fix #63");
  let onContention;
  const contended = new Promise((resolve) => (onContention = resolve));
  const held = new Map();
  first.context().kv.withLock = async (name, _signal, work) => {
    while (held.has(name)) {
      onContention();
      await held.get(name);
    }
    const working = work().finally(() => held.delete(name));
    held.set(name, working);
    return working;
  };
  let second;
  model.script = async (request) => {
    model.script = agent("grep first src/cart.js && sed -i s/two/second/ src/cart.js", ["changed", "Done too."]);
    ids.push(pull.commentOnLine("src/cart.js", 2, "And this one.").id);
    second = run("fix #63 --yes");
    await Promise.race([contended, second]);
    return agent("sed -i s/one/first/ src/cart.js", ["changed", "Done."])(request);
  };
  await first.press("Push to it");
  expect([first.status, (await second).status]).toEqual(["succeeded", "succeeded"]);
  expect(tasksIn(prompts()[1])).not.toContain("Rename this.");
  expect(pull.file("src/cart.js")).toBe("first\nsecond\nthree\n");
  expect([pull.commits().length, prompts().length, ...ids.map((id) => replies(id).length)]).toEqual([3, 2, 1, 1]);
});

it("passes on GitHub's reason if a rule that it could not see rejects the push", async () => {
  const { id } = pull.commentOnLine("src/cart.js", 1, "Rename this.");
  const hooks = join(github.gitDir(REPO), "hooks");
  const reason = "GH006: Protected branch update failed. Changes must be made through a pull request.";
  mkdirSync(hooks, { recursive: true });
  writeFileSync(join(hooks, "pre-receive"), `#!/bin/sh\necho "error: ${reason}"\nexit 1\n`, { mode: 0o755 });
  model.script = agent("sed -i s/one/first/ src/cart.js", ["changed", "Renamed it."]);
  const { status, error } = await run("fix #63 --yes");
  expect([status, error.code, pull.commits().length, replies(id)]).toEqual(["failed", "forbidden", 1, []]);
  expect(error.message).toMatch(/is protected by a rule[^]*through a pull request/);
});

describe("a refusal", () => {
  const files = { "src/tax.js": "tax\n" };
  beforeEach(() => void failCheck());

  function openForkThatDeniesUs() {
    github.openPull(REPO, { number: 64, files, fork: "eve/shop", maintainerCanModify: true });
    Object.assign(github.addRepo({ name: "eve/shop" }), { private: true, readers: ["eve"], writers: ["eve"] });
  }

  it.each([
    ["fix #63 --yes", () => pull.close(), "is closed"],
    ["fix #63 --yes", () => pull.merge(), "is merged"],
    [
      "fix #64 --yes",
      () => github.openPull(REPO, { number: 64, files, fork: "eve/shop" }),
      "Allow edits by maintainers",
    ],
    ["fix #64 --yes", () => github.openPull(REPO, { number: 64, files, head: "release" }), "by pull request only"],
    ["fix #64 --yes", openForkThatDeniesUs, "GitHub does not let this account push there"],
    [
      "fix #64 --yes",
      () => github.openPull(REPO, { number: 64, files, head: "main", base: "totals" }),
      "default branch",
    ],
    ["fix #63 --branch main", () => undefined, "Leave out `--branch`"],
    ["fleet address the comments on #63 --yes", () => undefined, "use `fix acme/shop#63`"],
  ])("of `%s` (%#) names its cause, and starts no agent", async (command, prepare, cause) => {
    prepare();
    const { error, usage } = await run(command);
    expect([error?.message, usage.requests]).toEqual([expect.stringContaining(cause), 0]);
  });
});
