import { join } from "node:path";
import { expect, it } from "vitest";
import { ownWorld } from "../support/fixtures.ts";
import { bash, isWriter, remote, scratchEntries, SHOP, SHOP_COMMANDS, trackOf } from "../support/fleet.ts";
import { waitFor } from "../support/program.ts";
import { call, startThread } from "../support/threads.ts";

const REPO = "acme/shop";
const APP = "jumpseat[bot]";
const FILE = "src/api/index.js";
const ANSWER = "Cents avoid rounding errors.";

const containing = (...parts) => parts.map((part) => expect.stringContaining(part));
const write = (text) => bash(`echo '${text}' > ${FILE}`);
const report = (thread, outcome, explanation) => call("report_thread", { thread, outcome, explanation });

/** The agent does each piece of work only if its prompt shows what calls for it. */
const WORK = [
  { cue: "has been merged into your copy", calls: [write("// api v2: clamp(cents, 0)")] },
  {
    cue: "Count in cents.",
    calls: [
      write("// api: clamp(cents, 0)"),
      report(1, "changed", "It counts cents."),
      report(2, "left", "Zero is allowed."),
    ],
    subject: "Count the total in cents",
  },
  { cue: "expected -5 to be 0", calls: [write("// api: clamp(total, 0)")], subject: "Clamp the total at zero" },
  { cue: "Paying with a coupon gives a 500", calls: [write("// api: clamp(total)")], subject: "Clamp the total" },
];

function scriptedModel() {
  let work;
  return (request) => {
    if (isWriter(request)) return JSON.stringify({ commits: [{ track: 1, subject: work.subject }] });
    if (!trackOf(request)) return ANSWER;
    work = WORK.find(({ cue }) => request.transcript.includes(cue));
    return work.calls[request.toolResults.length] ?? "Done.";
  };
}

it("carries an issue to its merge, and doubles nothing despite killed workers and repeated webhooks", async () => {
  const config = { access: { admins: ["slack:U1"] }, repos: { [REPO]: SHOP_COMMANDS } };
  const world = await ownWorld({ config, sharedRedis: true });
  const { github } = world;
  // GitHub does not list an App among those who may write, and Jumpseat must recognize its own posts all the same.
  Object.assign(world.env, github.webhookEnv(), github.app.env(), { GITHUB_TOKEN: undefined });
  github.addRepo({ name: REPO, writers: ["octocat", APP] });
  github.app.install(REPO);
  github.commit(REPO, SHOP);
  world.model.script = scriptedModel();
  const [gateway] = await Promise.all([world.start("gateway"), world.start("worker")]);
  github.webhookUrl = `${gateway.url}/webhooks/github`;

  async function deliverTwice({ deliver }) {
    for (const { status } of await Promise.all([deliver(), deliver()])) expect(status).toBeLessThan(300);
  }

  /** Kills the worker while this write is on its way. GitHub then carries it out, and nobody hears the answer. */
  async function killDuring(match, webhook) {
    const seen = github.calls.length;
    const worker = world.programs.findLast((program) => program !== gateway);
    github.fail({ match, heldUntil: worker.exited });
    await deliverTwice(webhook);
    const held = await waitFor(() => github.calls.slice(seen).find(({ path }) => path.endsWith(match)));
    await worker.stop("SIGKILL");
    expect(await waitFor(() => held.status)).toBeLessThan(300);
    await world.start("worker");
  }

  const thread = await startThread(world, "fix #123");
  const said = (part) => thread.texts().filter((text) => text.includes(part));
  await thread.press("Watch");
  await thread.withButton("Stop watching");
  const pull = github.pull(REPO, github.pulls(REPO)[0].number);
  expect(pull.data).toMatchObject({ user: APP, body: expect.stringContaining("Closes #123") });
  const description = `${pull.data.body}\n\nI tried this on staging.`;
  await deliverTwice(pull.edit({ body: description, draft: false }));

  /** Waits for a fix's report. Then GitHub tells of its push, and CI passes. */
  async function fixEnds(number) {
    await waitFor(() => said("Added a commit").length >= number);
    await deliverTwice(pull.synchronized(APP));
    await deliverTwice(pull.check({ name: "test", conclusion: "success", log: "" }));
  }

  const log =
    "##[group]Run npm test\nAssertionError: expected -5 to be 0\n##[error]Process completed with exit code 1.";
  await killDuring("/git-receive-pack", pull.check({ name: "test", conclusion: "failure", log }));
  await fixEnds(1);
  expect(pull.file(FILE)).toBe("// api: clamp(total, 0)\n");

  const comments = ["Count in cents.", "Is zero allowed?"].map((body) => ({ path: FILE, line: 1, body }));
  const review = pull.review({ state: "CHANGES_REQUESTED", comments });
  const replies = () => review.commentIds.map((id) => pull.thread(id).comments.filter(({ user }) => user === APP));
  await killDuring("/replies", review);
  await fixEnds(2);
  const beforeMerge = pull.head();

  await deliverTwice(pull.reply(review.commentIds[0], "/copilot why cents?"));
  await waitFor(() => replies()[0].some(({ body }) => body.includes(ANSWER)));

  const base = github.repo(REPO).push({ [FILE]: "// api v2\n" });
  await deliverTwice(base);
  await fixEnds(3);
  const commits = pull.commits();

  await deliverTwice(pull.review({ state: "APPROVED" }));
  await deliverTwice(pull.merge());
  await waitFor(() => said("it was merged")[0]);
  await world.idle();

  expect(commits).toMatchObject([
    { subject: "Clamp the total" },
    { subject: "Clamp the total at zero" },
    { subject: "Count the total in cents" },
    { id: pull.head(), parents: [beforeMerge, base.commit] },
  ]);
  expect(remote(world).file("main", FILE)).toBe("// api v2: clamp(cents, 0)\n");
  expect(replies().map((posts) => posts.map(({ body }) => body))).toEqual([
    containing(`Changed in ${beforeMerge}.\n\nIt counts cents.`, ANSWER),
    containing("Left as it is.\n\nZero is allowed."),
  ]);
  const fixes = ["`test` failed", "octocat asked for changes", "It conflicts with `main`"];
  expect(thread.texts()).toEqual(
    containing(
      "Tracks",
      "Draft pull request",
      "Watching",
      ...fixes.flatMap((cause) => [cause, "Tracks", "Added a commit"]),
      "it was merged",
    ),
  );
  // A new attempt found each agent's work, and did not ask for it again.
  const starts = world.model.requests.filter((request) => trackOf(request) && request.toolResults.length === 0);
  expect(starts).toHaveLength(WORK.length);
  expect([github.pulls(REPO).length, pull.data.body, pull.data.comments]).toEqual([1, description, []]);
  expect(pull.data.reviews.filter(({ user, state }) => user === APP && state !== "COMMENTED")).toEqual([]);
  expect(thread.liveButtons()).not.toContain("Stop watching");
  await expect.poll(() => scratchEntries(join(world.folder, "data"))).toEqual([]);
}, 240_000);
