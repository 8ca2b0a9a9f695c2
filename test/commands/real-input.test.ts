import { describe, expect, it } from "vitest";
import { sharedWorld, SUMMARY } from "../support/fixtures.ts";
import { RECORDED_ISSUES } from "../support/recorded-issues.ts";

// The unit test of `summarize` covers all recorded payloads. This one follows one of each kind through Slack.
const SAMPLE = ["issues.", "pull_request."].map((kind) => RECORDED_ISSUES.find(({ event }) => event.startsWith(kind)));

describe("the issues and pull requests in GitHub's recorded webhooks", () => {
  let world;
  sharedWorld({}, (made) => (world = made));

  it.each(SAMPLE)("summarizes the one in $event, with the model and without", async ({ repo, payload }) => {
    const { number, title, body, labels = [] } = payload;
    const kind = payload.head || payload.pull_request ? "pull request" : "issue";
    // A webhook is sent before GitHub has looked for conflicts, and a summary would wait for that.
    world.github.addRawIssue(repo, payload.head ? { ...payload, mergeable: true, mergeable_state: "clean" } : payload);
    // Without --fresh, the second request would be answered from the cache.
    const command = `summarize ${repo}#${number} --fresh`;

    const asked = world.model.requests.length;
    const replies = await world.command(command);
    const merge = payload.head ? "\n\n**Nothing blocks the merge.**" : "";
    expect(replies.map(({ text }) => text)).toEqual([`**${title}**\n\n${SUMMARY}${merge}`]);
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
