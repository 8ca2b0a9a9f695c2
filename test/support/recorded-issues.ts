import { createRequire } from "node:module";

const events = createRequire(import.meta.url)("@octokit/webhooks-examples");

const recorded = events
  .flatMap(({ name, examples }) => examples.map((example) => ({ name, ...example })))
  .map(({ name, action, repository, issue, pull_request }) => ({
    event: `${name}.${action}`,
    repo: repository?.full_name,
    payload: issue ?? pull_request,
  }))
  .filter(({ payload }) => payload);
/** Each distinct issue or pull request in the webhook payloads that GitHub has recorded. */
export const RECORDED_ISSUES = [
  ...new Map(recorded.map((example) => [JSON.stringify(example.payload), example])).values(),
];
