import { expect, it } from "vitest";
import { useTaskRunner } from "../../../../test/support/task-runner.ts";

let github, model, run;
useTaskRunner((runner) => {
  ({ github, model, run } = runner);
  github.addIssue("acme/shop", { number: 123, title: "Checkout fails" });
});

it.each(["summarize #123", "summarize #123 --fresh"])(
  "marks a cut answer to %j, and does not cache it",
  async (command) => {
    model.script = () => ({ text: "It fails in\n```js\npay(", gaps: ["cut off"] });
    const { status, text } = await run(command);
    expect(status).toBe("degraded");
    expect(text).toMatch(/pay\(\n```\n\n⚠️ The answer was cut off/);

    model.script = () => "It fails in `pay`.";
    expect(await run("summarize #123")).toMatchObject({ status: "succeeded", usage: { requests: 1 } });
  },
);
