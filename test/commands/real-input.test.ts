import { createRequire } from "node:module";
import { describe, expect, it } from "vitest";
import { sharedWorld, SUMMARY } from "../support/fixtures.ts";

const events = createRequire(import.meta.url)("@octokit/webhooks-examples");

const recorded = events
  .flatMap(({ name, examples }) => examples.map((example) => ({ name, ...example })))
  .map(({ name, action, repository, issue, pull_request }) => ({
    event: `${name}.${action}`,
    repo: repository?.full_name,
    payload: issue ?? pull_request,
  }))
  .filter(({ payload }) => payload);
const distinct = [...new Map(recorded.map((example) => [JSON.stringify(example.payload), example])).values()];

describe("the issues and pull requests in GitHub's recorded webhooks", () => {
  let world;
  sharedWorld({}, (made) => (world = made));

  it("are there to be read", () => {
    expect(distinct.length).toBeGreaterThan(30);
  });

  it.each(distinct)("summarizes the one in $event, with the model and without", async ({ repo, payload }) => {
    const { number, title, body, labels = [] } = payload;
    const kind = payload.head || payload.pull_request ? "pull request" : "issue";
    world.github.addRawIssue(repo, payload);
    // Many of them differ only in fields that no prompt holds, and would be answered from the cache.
    const command = `summarize ${repo}#${number} --fresh`;

    const asked = world.model.requests.length;
    const replies = await world.command(command);
    expect(replies.map(({ text }) => text)).toEqual([`**${title}**\n\n${SUMMARY}`]);
    expect(replies[0].footer).toContain(payload.html_url);
    const { prompt } = world.model.requests[asked];
    for (const fact of [title, `#${number} (${kind})`, payload.user.login, body || "(empty)"]) {
      expect(prompt).toContain(fact);
    }

    world.model.script = () => ({ status: 404 });
    const [fallback, ...others] = await world.command(command);
    expect(others).toEqual([]);
    // Each of these bodies is one sentence or none.
    for (const part of [title, kind, ...labels.map(({ name }) => name), body ?? "", "not by the model"]) {
      expect(fallback.text).toContain(part);
    }
  });
});
