import { expect, it } from "vitest";
import { RECORDED_ISSUES } from "../../../../test/support/recorded-issues.ts";
import { useTaskRunner } from "../../../../test/support/task-runner.ts";

const SUMMARY = "A scripted summary.";

let github, model, run;
useTaskRunner((runner) => {
  ({ github, model, run } = runner);
  model.script = () => SUMMARY;
});

it("has recorded payloads to read", () => {
  expect(RECORDED_ISSUES.length).toBeGreaterThan(30);
});

it.each(RECORDED_ISSUES)("summarizes the one in $event, with the model and without", async ({ repo, payload }) => {
  const { number, title, body, labels = [] } = payload;
  const kind = payload.head || payload.pull_request ? "pull request" : "issue";
  // A webhook is sent before GitHub has looked for conflicts, and a summary would wait for that.
  github.addRawIssue(repo, payload.head ? { ...payload, mergeable: true, mergeable_state: "clean" } : payload);
  const command = `summarize ${repo}#${number}`;

  const replies = (await run(command)).replies;
  const merge = kind === "pull request" && payload.state === "open" ? [expect.stringMatching(/^\*\*.* the merge/)] : [];
  expect(replies.map(({ text }) => text.split("\n\n"))).toEqual([[`**${title}**`, SUMMARY, ...merge]]);
  expect(replies[0].footer.map(({ url }) => url)).toContain(payload.html_url);
  const { prompt } = model.requests[0];
  for (const fact of [title, `#${number} (${kind})`, payload.user.login, body || "(empty)"]) {
    expect(prompt).toContain(fact);
  }

  model.script = () => ({ status: 404 });
  const [fallback, ...others] = (await run(`${command} --fresh`)).replies;
  expect(others).toEqual([]);
  // Each of these bodies is one sentence or none.
  for (const part of [title, kind, ...labels.map(({ name }) => name), body ?? "", "not by the model"]) {
    expect(fallback.text).toContain(part);
  }
});
