import { createHmac, randomUUID } from "node:crypto";
import { createRequire } from "node:module";
import { fileSchema } from "@jumpseat/config";
import { startGitHub } from "@jumpseat/fakes";
import { pino } from "pino";
import { expect, it, onTestFinished } from "vitest";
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
  const adapter = webhookAdapter(SECRET, settings, store, { submit }, pino({ level: "silent" }), ignore);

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
  return { deliver, requests };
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
