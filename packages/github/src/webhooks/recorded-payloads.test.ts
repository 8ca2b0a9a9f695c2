import { createHmac, randomUUID } from "node:crypto";
import { createRequire } from "node:module";
import { fileSchema } from "@jumpseat/config";
import { startGitHub } from "@jumpseat/fakes";
import { pino } from "pino";
import { expect, it, onTestFinished } from "vitest";
import { markerOf } from "../comments/text.ts";
import { webhookAdapter } from "./adapter.ts";

const SECRET = "webhook-secret";

const EXAMPLES = createRequire(import.meta.url)("@octokit/webhooks-examples").flatMap(({ name, examples }) =>
  examples.map((payload) => ({ name, payload })),
);

/** The adapter for these rules of jumpseat.yml, with a request service that accepts and records every request. */
async function adapterFor(rules) {
  const fake = await startGitHub();
  onTestFinished(() => fake.close());
  const requests = [];
  const submit = async (request) => ({ outcome: "accepted", runId: String(requests.push(request)) });
  const settings = {
    github: { apiUrl: fake.env().GITHUB_API_URL, token: fake.serviceToken },
    rules: fileSchema.parse({ rules }).rules,
  };
  const ignore = async () => undefined;
  const store = { kv: {}, audit: { add: ignore } };
  const woken = [];
  const listeners = { onIssueRemoved: ignore, onPullActivity: async (activity) => woken.push(activity) };
  const adapter = webhookAdapter(SECRET, settings, store, { submit }, pino({ level: "silent" }), listeners);

  function deliver(name, payload, asForm) {
    const json = JSON.stringify(payload);
    const body = Buffer.from(asForm ? String(new URLSearchParams({ payload: json })) : json);
    const headers = {
      "x-github-event": name,
      "x-github-delivery": randomUUID(),
      "x-hub-signature-256": `sha256=${createHmac("sha256", SECRET).update(body).digest("hex")}`,
    };
    return adapter.hook.handle({ headers, body });
  }
  return { deliver, requests, woken, fake };
}

it("takes all 329 recorded payloads, as JSON and as forms, and submits just the requests that the rules ask for", async () => {
  const isLabelled = ({ issue }) => issue.labels?.some(({ name }) => name === "bug");
  const cases = [
    [{ on: "issues.opened" }, (name, p) => name === "issues" && p.action === "opened"],
    [{ on: "issues", repos: "octo-org/*" }, (name, p) => name === "issues" && p.repository.owner.login === "octo-org"],
    [
      { on: ["issues.pinned", "issues.locked"], labels: "BUG" },
      (name, p) => name === "issues" && /^(pinned|locked)$/.test(p.action) && isLabelled(p),
    ],
    [
      { on: "pull_request", draft: true, branches: "mas*" },
      (name, p) => name === "pull_request" && p.pull_request.draft,
    ],
    [{ on: "push", branches: "*" }, (name, p) => name === "push" && p.ref === "refs/heads/master"],
    [{ on: "release.published", authors: "codertocat" }, (name, p) => name === "release" && p.action === "published"],
  ];
  const never = [
    { on: "issues", authors: "nobody" },
    { on: "pull_request", branches: "next" },
  ];
  const rules = [...cases.map(([rule]) => rule), ...never];
  const { deliver, requests } = await adapterFor(
    rules.map((rule) => ({ ...rule, run: "analyze", to: "slack:C10", foldSeconds: 0 })),
  );
  expect(EXAMPLES).toHaveLength(329);
  const runs = EXAMPLES.map(({ name, payload }) => cases.filter(([, wants]) => wants(name, payload)).length);
  expect(runs.filter(Boolean)).toHaveLength(15);
  const expected = EXAMPLES.map(({ name }, at) => [name, runs[at] ? 202 : 200, Array(runs[at]).fill("accepted")]);

  for (const form of [false, true]) {
    const seen = [];
    for (const { name, payload } of EXAMPLES) {
      const answer = await deliver(name, payload, form);
      seen.push([name, answer.status, answer.body.results.map(({ outcome }) => outcome)]);
    }
    expect(seen).toEqual(expected);
  }
  expect(new Set(requests.map(({ key }) => key)).size).toBe(30);
});

const recorded = (event, action) =>
  structuredClone(EXAMPLES.find(({ name, payload }) => name === event && payload.action === action).payload);

it("wakes watches for the recorded payloads that can concern one, and for no others", async () => {
  const { deliver, woken } = await adapterFor([]);
  const kinds = new Set();
  for (const { name, payload } of EXAMPLES) {
    await deliver(name, payload);
    const [activity] = woken.splice(0);
    if (!activity) continue;
    const { repo, ...what } = activity;
    kinds.add(`${name}.${payload.action ?? ""} by ${Object.keys(what)}`);
    expect(repo).toBe(payload.repository.full_name.toLowerCase());
    expect([payload.pull_request?.number, payload.sha, payload[name]?.head_sha, payload.ref?.slice(11)]).toContain(
      what.pulls?.[0] ?? what.commit ?? what.branch,
    );
  }
  expect([...kinds].sort()).toEqual([
    "check_run.completed by commit",
    "check_suite.completed by commit",
    "pull_request.closed by pulls",
    "pull_request.synchronize by pulls",
    "pull_request_review.dismissed by pulls",
    "pull_request_review.submitted by pulls",
    "pull_request_review_comment.created by pulls",
    "push. by branch",
    "status. by commit",
    "workflow_run.completed by commit",
  ]);

  const comment = recorded("issue_comment", "created");
  comment.issue.pull_request = { url: "" };
  await deliver("issue_comment", comment);
  comment.comment.body = `${markerOf("key")}\n\nPushed.`;
  await deliver("issue_comment", comment);
  await deliver("status", { ...recorded("status"), state: "pending" });
  expect(woken).toEqual([{ repo: "codertocat/hello-world", pulls: [comment.issue.number] }]);
});

it("takes a writer's command from a review comment, a reply to one and a review's body", async () => {
  const { deliver, requests, fake } = await adapterFor([]);
  const repo = "codertocat/hello-world";
  fake.addRepo({ name: repo, writers: ["codertocat", "jumpseat-bot"] });
  const send = (event, action, field, post, others) => {
    const payload = { ...recorded(event, action), ...others };
    return deliver(event, { ...payload, [field]: { ...payload[field], body: "/copilot fix this", ...post } });
  };
  const comment = (post, action = "created", others = {}) =>
    send("pull_request_review_comment", action, "comment", post, others);
  await comment({ id: 7 });
  await comment({ id: 8, in_reply_to_id: 7 });
  await send("pull_request_review", "submitted", "review", { id: 7 });

  await comment({ id: 9 }, "edited");
  await comment({ id: 10, body: "Try /copilot fix" });
  await comment({ id: 11 }, "created", { sender: { login: "mallory", type: "User" } });
  await send("pull_request_review", "dismissed", "review", { id: 12 });

  const inThread = { reviewThread: 7, place: { thread: `review/${repo}/pull/2#discussion_r7` } };
  expect(requests).toMatchObject([
    { ...inThread, text: "/copilot fix this", subject: { repo, number: 2 } },
    inThread,
    { review: 7, place: { thread: `${repo}#2` } },
  ]);
  expect(new Set(requests.map(({ key }) => key)).size).toBe(3);
});
