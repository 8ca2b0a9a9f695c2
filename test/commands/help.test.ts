import { COMMANDS } from "@jumpseat/tasks";
import { expect, it } from "vitest";
import { useTaskRunner } from "../support/task-runner.ts";

let run;
useTaskRunner((made) => ({ run } = made));

it("fits a phone's screen, starts with examples, and points to the full list", async () => {
  const { text } = await run("help", { inChat: true });
  // About 40 characters fit on a phone's line.
  const lines = text.split("\n").reduce((sum, line) => sum + Math.max(1, Math.ceil(line.length / 40)), 0);
  expect(lines).toBeLessThanOrEqual(16);
  expect(text).toMatch(/^.*\n- `summarize #123`\n- `why is CI failing on #7\?`[^]*`help all`/);
});

it("gives no example about a thread where there is none", async () => {
  expect((await run("help")).text).not.toContain("this");
});

it("lists every command under `help all`, and explains each by its name", async () => {
  const { text } = await run("help all");
  for (const { name, forms } of COMMANDS) {
    for (const [, summary] of forms) {
      expect(text).toContain(summary);
      expect((await run(`help ${name}`)).text).toContain(summary);
    }
  }
});
