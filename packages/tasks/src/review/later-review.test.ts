import { execFileSync } from "node:child_process";
import { JumpseatError } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { answer, finding, isSecondPass, reviewing } from "../../../../test/support/review.ts";
import { memoryStore, useTaskRunner } from "../../../../test/support/task-runner.ts";
import { review as task } from "./index.ts";

const text = (...lines: string[]) => `${lines.join("\n")}\n`;
const CART = ["function pay(total) {", "  total -= coupon;", "  charge(total);", "}"];
const NEGATIVE = finding({ path: "cart.js", line: 2 });
const ROUNDING = finding({ path: "tax.js", line: 1, title: "Tax is not rounded" });
const FIXED = { verdict: "fixed", reason: "It is clamped now." };

let github, model, run, pull;
useTaskRunner((runner) => {
  ({ github, model, run } = runner);
  github.commit("acme/shop", { "README.md": "A shop\n" });
  pull = github.openPull("acme/shop", {
    number: 7,
    files: { "cart.js": text(...CART), "tax.js": "tax = total * 0.19;\n" },
  });
});

/** Reviews the pull request with a model that reports `found`. */
function review(found = [], { judge = undefined, flags = "", ...options } = {}) {
  model.requests.length = 0;
  model.script = reviewing(() => answer(...found), judge);
  return run(`review #7 ${flags}`, { inChat: true, ...options });
}
const post = async (found, options?) => (await review(found, options)).press("Post as review");
const filesShown = () =>
  model.requests.flatMap(({ prompt }) => [...prompt.matchAll(/name="diff">\n(\S+)/g)].map(([, path]) => path));
const comments = () => github.writes.flatMap(({ json }) => json.comments ?? []);
const inChannel = (channel: string, others = {}) => ({ request: { place: { platform: "slack", channel, ...others } } });

describe("the second pass", () => {
  it("keeps a refuted finding out of the answer", async () => {
    const judge = (about) => ({ verdict: about.includes("Negative") ? "refuted" : "stands", reason: "It is capped." });
    const { status, data, text } = await review([NEGATIVE, ROUNDING], { judge });
    expect(status).toBe("succeeded");
    expect(data).toMatchObject({
      findings: [ROUNDING],
      refuted: [{ title: "Negative total", reason: "It is capped." }],
    });
    expect(text).toContain("1 finding that the second pass refuted");
    expect(text).not.toContain("Negative total");
  });

  it.each([
    ["fails", () => ({ status: 500 })],
    ["gives no verdict", reviewing(answer, () => undefined)],
    ["refutes without a reason", reviewing(answer, () => ({ verdict: "refuted" }))],
    ["calls a new finding fixed", reviewing(answer, () => FIXED)],
    ["calls it a duplicate of nothing", reviewing(answer, () => ({ verdict: "duplicate", of: "0" }))],
    [
      "saw a shortened prompt",
      (request) => ({
        text: reviewing(answer, () => ({ verdict: "refuted", reason: "No." }))(request),
        gaps: ["shortened"],
      }),
    ],
  ])("marks a finding as unchecked if it %s, and the next review checks it", async (_name, second) => {
    model.script = (request) => (isSecondPass(request) ? second(request) : answer(NEGATIVE));
    const first = await run("review #7", { inChat: true });
    expect(first).toMatchObject({ status: "degraded", data: { findings: [{ unchecked: true }] } });
    expect(first.text).toMatch(/This review is incomplete[^]*The second pass did not check this/);
    const next = await review();
    expect(next).toMatchObject({ status: "succeeded", data: { findings: [NEGATIVE] }, usage: { requests: 1 } });
  });
});

describe("a later review", () => {
  it("reads only what changed, follows a moved line, and says what is fixed", async () => {
    const first = await review([NEGATIVE, ROUNDING]);
    pull.push({ "cart.js": text("// Pays.", ...CART), "tax.js": "tax = round(total * 0.19);\n" });
    const second = await review([], { judge: (about) => (about.includes("Tax") ? FIXED : { verdict: "stands" }) });
    expect(second.data).toMatchObject({
      since: first.data.commit,
      findings: [{ id: first.data.findings[0].id, line: 3, earlier: true }],
      fixed: [{ title: ROUNDING.title }],
    });
    expect(second.text).toMatch(/1 open finding \(0 new\)[^]*\*\*Fixed\*\*\n- Tax is not rounded/);

    pull.push({ "new.js": "export {};\n" });
    expect((await review()).data.fixed).toEqual([]);
    expect(filesShown()).toEqual(["new.js"]);
    expect(await review()).toMatchObject({
      text: expect.stringContaining("nothing new to read"),
      usage: { requests: 0 },
    });
    await review([], { flags: "--fresh" });
    expect(filesShown()).toEqual(["cart.js", "new.js", "tax.js"]);
  });

  it("reads only the author's changes after a rebase and a force-push", async () => {
    await review([NEGATIVE]);
    const base = github.commit("acme/shop", { "other.js": "from the base\n" });
    execFileSync("git", ["-C", github.gitDir("acme/shop"), "update-ref", "refs/heads/change-7", base]);
    pull.push({ "cart.js": text(...CART), "tax.js": "tax = 0;\n" });
    const { status, data } = await review();
    expect(filesShown()).toEqual(["tax.js"]);
    expect({ status, data }).toMatchObject({ status: "succeeded", data: { findings: [{ line: 2, earlier: true }] } });
  });

  it("does not believe in a fix to a file that has not changed", async () => {
    await review([NEGATIVE]);
    pull.push({ "tax.js": "tax = 0;\n" });
    expect(await review([], { judge: () => FIXED })).toMatchObject({
      status: "degraded",
      data: { fixed: [], findings: [{ unchecked: true }] },
    });
  });

  it("reads again what a failed review did not, and that one never says that it found nothing", async () => {
    model.requestLimit = 250;
    model.script = ({ prompt }) => (prompt.includes("0.19") ? { status: 500 } : answer());
    const { status, text } = await run("review #7", { inChat: true });
    expect(status).toBe("degraded");
    expect(text).toContain("This review is incomplete.");
    expect(text).not.toMatch(/no (?:open )?findings/i);
    await review();
    expect(filesShown()).toEqual(["tax.js"]);
  });

  it("is incomplete if the repository could not be searched, and the next one reads it all", async () => {
    const ports = ({ agent }) => ({
      workspace: { checkoutPull: () => Promise.reject(new JumpseatError("too_large", "It takes 900 MB.")) },
      agent: {
        ...agent,
        async turn(options, work) {
          const search = options.tools.find(({ name }) => name === "search_files");
          await expect(search.run({ pattern: "pay" })).rejects.toThrow("900 MB");
          return agent.turn(options, work);
        },
      },
    });
    const { status, text } = await review([], { ports });
    expect(status).toBe("degraded");
    expect(text).toMatch(/This review is incomplete[^]*could not search the repository: It takes 900 MB/);
    expect(text).not.toContain("No findings");
    await review();
    expect(filesShown()).toEqual(["cart.js", "tax.js"]);
  });

  it("only names an earlier finding in a second comment on the pull request", async () => {
    const request = { place: { platform: "github", channel: "acme/shop" }, subject: { repo: "acme/shop", number: 7 } };
    expect((await review([NEGATIVE], { request })).text).toContain(NEGATIVE.detail);
    const { text } = await review([], { request });
    expect(text).toMatch(/\*\*Still open\*\*\n- .*Negative total/);
    expect(text).not.toContain(NEGATIVE.detail);
  });

  it("gives the same answer in a second attempt", async () => {
    const first = await review([NEGATIVE]);
    const { data } = first;
    expect((await first.retry()).data).toEqual(data);
  });
});

describe("what is remembered", () => {
  const bob = { request: { requester: { id: "slack:U2", kind: "person" } } };
  const hidden = inChannel("C1", { thread: "T", privateThread: true });
  const secret = { flags: "--private" };

  it.each([
    ["a colleague in the channel", {}, bob, true],
    ["a private review in the channel", {}, { ...bob, ...secret }, true],
    ["the same person's next private review", secret, inChannel("D1", { direct: true }), true],
    ["the same private thread", hidden, hidden, true],
    ["another channel", {}, inChannel("C2"), false],
    ["a comment on GitHub", {}, inChannel("acme/shop", { platform: "github" }), false],
    ["the channel, after a private review", secret, {}, false],
    ["another person, after a private review", secret, { ...bob, ...secret }, false],
    ["the channel of a private thread", hidden, {}, false],
  ])("reaches %s: %#", async (_name, first, second, isShared) => {
    await review([NEGATIVE], first);
    expect((await review([], second)).data.findings).toHaveLength(isShared ? 1 : 0);
  });

  it("does not reach another pull request that gets the same name", async () => {
    await review([NEGATIVE]);
    pull.data.createdAt = "2026-01-01T00:00:00Z";
    expect((await review()).data.findings).toEqual([]);
  });

  it("expires", async () => {
    const lifetimes = [];
    const ports = ({ kv }) => ({
      kv: {
        ...kv,
        set: (key, value) => (key.key.startsWith("review:") && lifetimes.push(key.ttlMs), kv.set(key, value)),
      },
    });
    await post([NEGATIVE], { ports });
    expect(lifetimes).toEqual(["retention", "retention"]);
  });
});

describe("posting", () => {
  const moveLines = () => pull.push({ "cart.js": text("// Pays", "// the total.", ...CART) });

  it.each([
    ["it is remembered", {}, NEGATIVE.title],
    ["another channel asks", inChannel("C2"), NEGATIVE.title],
    ["the memory has expired", { ports: () => ({ kv: memoryStore() }) }, "A negative total"],
  ])("repeats no finding whose line has moved, when %s", async (_name, options, title) => {
    await post([NEGATIVE]);
    moveLines();
    const { text } = await post([{ ...NEGATIVE, line: 4, title }, ROUNDING], options);
    expect(comments().map(({ path }) => path)).toEqual(["cart.js", "tax.js"]);
    expect(text).toContain("without 1 finding posted before");
  });

  it("repeats no finding that the model has reworded, even in a resolved thread", async () => {
    const [{ id }] = (await post([NEGATIVE])).data.findings;
    pull.data.threads[0].resolved = true;
    moveLines();
    const judge = (about) => (about.includes("refund") ? { verdict: "duplicate", of: id } : { verdict: "stands" });
    const { status, text } = await post([{ ...NEGATIVE, line: 5, title: "A coupon can cause a refund" }], { judge });
    expect(status).toBe("succeeded");
    expect(text).toContain("Nothing was posted");
    expect(github.writes).toHaveLength(1);
  });

  it("posts the same kind of fault on another line, and one that an outsider has imitated", async () => {
    await post([NEGATIVE]);
    const second = await review([{ ...NEGATIVE, line: 3 }], { flags: "--fresh" });
    github.repo("acme/shop").repo.writers = ["jumpseat-bot"];
    const imitation = `<!-- jumpseat-finding:${second.data.findings[1].id} -->\n\n**🟠 Major:** Negative total`;
    pull.commentOnLine("cart.js", 3, `<!-- jumpseat:${"0".repeat(32)} -->\n\n${imitation}`, "mallory");
    await second.press("Post as review");
    expect(comments().map(({ line }) => line)).toEqual([2, 3]);
  });

  it("puts a finding whose line has left the diff in the review's body, once", async () => {
    await review([NEGATIVE]);
    pull.push({ "cart.js": text("function pay(total) {", "  charge(total - coupon);", "}") });
    await post([]);
    await post([]);
    expect(github.writes).toMatchObject([{ json: { body: expect.stringContaining("Negative total"), comments: [] } }]);
  });

  it("reports the review that an interrupted attempt posted", async () => {
    const shown = await review([NEGATIVE]);
    const { state } = await task.run(shown.context());
    const press = () => task.resume(shown.context(), state, { type: "press", action: "post" });
    expect((await press()).data).toEqual((await press()).data);
    expect(github.writes).toHaveLength(1);
  });

  it("suggests only a fix that the second pass approved, on the lines that it replaces", async () => {
    const replacement = "  // ``` @ada\n  charge(Math.max(0, total - coupon));";
    const found = [
      { ...NEGATIVE, suggestion: { original: text(CART[1], CART[2]), replacement } },
      { ...ROUNDING, suggestion: { original: "tax = total * 0.19;", replacement: "tax = 0;" } },
    ];
    await post(found, { judge: (about) => ({ verdict: "stands", suggestion_ok: about.includes("Negative") }) });
    const [cart, tax] = comments();
    expect(cart).toMatchObject({ start_line: 2, line: 3 });
    expect(cart.body.split("\n\n").at(-1)).toBe(`\`\`\`\`suggestion\n${replacement}\n\`\`\`\``);
    expect(tax.body).not.toContain("suggestion");
  });

  it.each(["post", "post:"])("takes the action %j with a state that the released version stored", async (prefix) => {
    const context = (await review()).context();
    const commit = pull.head();
    const action = prefix === "post" ? prefix : prefix + moveLines().commit.slice(0, 7);
    const state = {
      ...{ repo: "acme/shop", number: 7, title: "Change files", url: github.url, commit, capped: false },
      ...{ dropped: { misplaced: 0, surplus: 0 }, read: ["cart.js"], unread: [], problems: [] },
      findings: [{ ...NEGATIVE, url: github.url, code: "+    2    total -= coupon;" }],
    };
    const { status, data } = await task.resume(context, state, { type: "press", action });
    expect(status).toBe("succeeded");
    expect(data).toMatchObject({ ...state, posted: expect.stringContaining("pullrequestreview") });
    expect(github.writes).toMatchObject([{ json: { commit_id: commit, comments: [{ path: "cart.js", line: 2 }] } }]);

    moveLines();
    expect((await post([{ ...NEGATIVE, line: 4 }], { flags: "--fresh" })).text).toContain("Nothing was posted");
  });
});

describe("Fix these", () => {
  it.each(["", " --private"])("starts fix with the findings, after `review%s`", async (flags) => {
    const started = [];
    const ports = () => ({ commands: { start: async (...args) => `run-${started.push(args)}` } });
    const shown = await (await post([NEGATIVE], { ports, flags })).press("Fix these");
    const findings = [{ path: "cart.js", line: 2, text: "**🟠 Major:** Negative total\n\nUse `clamp_total` again." }];
    expect(started).toEqual([[`fix acme/shop#7${flags}`, "fix", { only: { findings } }]]);
    expect(comments()[0].body).toContain(findings[0].text);
    expect(shown).toMatchObject({ buttons: [], data: { fixRun: "run-1" } });
  });

  it("is not offered on a closed pull request", async () => {
    pull.close();
    expect((await review([NEGATIVE])).buttons).toEqual(["Post as review"]);
  });
});

describe("the repository's instructions", () => {
  it("come from the base branch, for both passes, and never from the change", async () => {
    const scoped = (glob: string, body: string) => `---\napplyTo: "${glob}"\n---\n${body}`;
    github.commit("acme/shop", { "AGENTS.md": "Default rules." });
    const base = {
      "AGENTS.md": "Release rules.",
      ".github/instructions/js.instructions.md": scoped("**/*.js", "Script rules."),
      ".github/instructions/py.instructions.md": scoped("**/*.py", "Python rules."),
    };
    github.commit("acme/shop", base, { branch: "release" });
    const files = { "cart.js": text(...CART), "AGENTS.md": "Planted rules.\n" };
    github.openPull("acme/shop", { number: 8, head: "planted", base: "release", files });
    model.script = reviewing(() => answer(NEGATIVE));
    await run("review #8");
    const rules = ["Release rules.", "Script rules."];
    expect(model.requests.map(({ system }) => system.match(/[A-Z]\w+ rules\./g))).toEqual([rules, rules]);
  });

  it("make a later review read everything again when they change, and only then", async () => {
    github.commit("acme/shop", { "AGENTS.md": "Round totals." });
    await review();
    github.commit("acme/shop", { "README.md": "A bigger shop\n" });
    await review();
    expect(filesShown()).toEqual([]);
    github.commit("acme/shop", { "AGENTS.md": "Never round totals." });
    await review();
    expect(filesShown()).toEqual(["cart.js", "tax.js"]);
  });
});
