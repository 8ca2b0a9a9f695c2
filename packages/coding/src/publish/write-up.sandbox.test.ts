import { expect, it } from "vitest";
import { useCodingRunner } from "../../../../test/support/coding-runner.ts";
import { remote } from "../../../../test/support/fleet.ts";

const REPO = "acme/shop";
const TEMPLATE =
  "## Description\r\n\r\n## Risk\r\n\r\nWhat could break?\r\n\r\n- [ ] Tests pass\r\n- [x] I read the guide\r\n";

let github, model, run;
useCodingRunner({ verify: "make test" }, (runner) => {
  ({ github, model, run } = runner);
  const files = { Makefile: "test:\n\ttrue\n", ".github/pull_request_template.md": TEMPLATE };
  for (const area of ["ui", "api", "cart"])
    github.commit(REPO, { ...files, area }, { message: `feat: add the ${area}` });
  github.addIssue(REPO, { number: 12, title: "Totals go negative", body: "Clamp them." });
  model.script = async ({ coding }) => {
    await coding.worktree.run("echo more >> cart.js");
    return "I did it for BigCorp.";
  };
});

const writes = (track, subject, rest) => () =>
  JSON.stringify({ commits: [{ track, subject, body: "It was wrong." }], title: subject, ...rest });

it("fills in the template after the explanation, writes real messages, and keeps a person's edit", async () => {
  const explanation = `Totals stop at zero.${" And more.".repeat(80)}`;
  model.writer = writes(1, "fix: Clamp totals", {
    explanation,
    template: [{ part: 5, text: "Refunds.", replace: true }],
  });
  const fix = await run("fix #12", { inChat: true });
  const pull = github.pull(REPO, fix.data.pullRequest.number);
  const shown = () => pull.data.body.replace(/ ?<!--.*?-->/g, "").replace(/\n+/g, "\n");
  const template = "## Risk\nRefunds.\n- [x] Tests pass\n- [ ] I read the guide";
  expect(shown()).toContain(`\n## Description\n${explanation}\n${template}\n## Checks\n✅ \`make test\` passes.`);
  expect(pull.data.title).toBe("fix: clamp totals");
  expect(model.writerRequests[0].prompt).toMatch(/Clamp them\.[^]*\+more[^]*Conventional[^]*feat: add the cart/);

  pull.edit({ body: pull.data.body.replace("Refunds.", "Refunds, says Ada.") });
  model.writer = writes(2, "Round totals", { explanation: "Totals stop at zero, and are rounded." });
  await fix.say("Can you address the comments?");
  expect(remote({ github }).message(pull.head())).toBe("chore: round totals\n\nIt was wrong.");
  expect(shown()).toMatch(/^\n## Description\nTotals stop at zero, and are rounded\.\n## Risk\nRefunds, says Ada\./);
  expect(shown()).toContain(`as of ${pull.head().slice(0, 7)}`);
  expect(shown()).not.toContain("Can you");
});

it.each([
  ["a thread", "fix #12", { thread: { posts: [{ id: "1", author: "Ada", text: "BigCorp was charged twice" }] } }],
  ["a private command", "fix #12 before BigCorp leaves --private", { inChat: true }],
])("gives the writer nothing of %s, and publishes none of it if the writer fails", async (_, command, options) => {
  model.writer = () => "Not JSON.";
  const { status, data } = await run(command, options);
  const [{ title, body }] = github.pulls(REPO);
  expect([status, model.requests[0].prompt]).toEqual(["succeeded", expect.stringContaining("BigCorp")]);
  expect(body).toContain("Changes `cart.js`.");
  const message = remote({ github }).message(data.pullRequest.branch);
  expect(JSON.stringify([title, body, message, model.writerRequests])).not.toContain("BigCorp");
});
