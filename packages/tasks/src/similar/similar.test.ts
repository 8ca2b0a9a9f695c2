import { expect, it } from "vitest";
import { addIssues, CRASH, failAfter, lists, minute, numbers } from "../../../../test/support/similar.ts";
import { useTaskRunner } from "../../../../test/support/task-runner.ts";

const RATE_LIMITED = { status: 403, headers: { "retry-after": "600" }, json: { message: "API rate limit exceeded." } };

let github, run;
useTaskRunner((runner) => ({ github, run } = runner));

it("gives the best ten as data, without pull requests, even when it says that nothing is close", async () => {
  addIssues({ github }, "acme/ten");
  github.addIssue("acme/ten", { number: 21, ...CRASH, files: [] });
  const found = await run("similar acme/ten#20");
  expect(found.data.similar[0]).toEqual({ number: 1, title: CRASH.title, score: expect.any(Number) });
  expect(numbers(found).filter((number) => number < 20)).toHaveLength(10);
  expect(found.data.similar).toEqual(found.data.similar.toSorted((a, b) => b.score - a.score));

  const unrelated = await run("similar acme/ten#7");
  expect(unrelated).toMatchObject({ status: "succeeded", text: expect.stringContaining("Nothing is close") });
  expect(unrelated.data.similar).toHaveLength(10);
});

it("refuses more than one issue", async () => {
  expect((await run("similar #1 #2")).error.message).toContain("one issue at a time");
});

it("answers from what it has when the rate limit is spent, and later goes on from there", async () => {
  addIssues({ github }, "acme/limited", 450);
  failAfter({ github }, 2, RATE_LIMITED);
  const partial = await run("similar acme/limited#450");
  expect(partial.status).toBe("degraded");
  expect(partial.text).toMatch(/incomplete.*199 issues.*rate limit is spent/);
  expect(numbers(partial)[0]).toBe(1);

  github.clearFaults();
  const whole = await run("similar acme/limited#1");
  expect([whole.status, numbers(whole)[0]]).toEqual(["succeeded", 450]);
  expect(lists({ github }, "acme/limited").filter(({ status }) => status === 200)).toHaveLength(5);
});

it("shows nothing of a repository whose name another has taken", async () => {
  addIssues({ github }, "acme/reborn");
  await run("similar acme/reborn#20");
  github.renameRepo("acme/reborn", "acme/archive");
  for (const number of [1, 2]) github.addIssue("acme/reborn", { number, ...CRASH, createdAt: minute(900) });
  expect(numbers(await run("similar acme/reborn#2"))).toEqual([1]);
});

it("indexes more issues with one timestamp than GitHub's page numbers reach", async () => {
  for (let number = 1; number <= 1150; number++) {
    const text = number === 1 || number === 1150 ? CRASH : { title: `Report ${number}` };
    github.addIssue("acme/imported", { number, ...text, createdAt: minute(1), updatedAt: minute(1) });
  }
  const found = await run("similar acme/imported#1");
  expect([found.status, numbers(found)[0]]).toEqual(["succeeded", 1150]);
});
