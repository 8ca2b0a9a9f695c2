import { describe, expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { PLATFORMS } from "../support/platforms.ts";
import { sharedWorld } from "../support/fixtures.ts";
import { bash, isWriter, NO_WRITE_UP } from "../support/fleet.ts";
import { waitFor } from "../support/program.ts";
import { answer, CART, finding, isSecondPass, reviewing } from "../support/review.ts";
import { answeredThread, call } from "../support/threads.ts";

describe("review", () => {
  let world, github, model, slack, api;
  let last = 200;
  const options = {
    discord: true,
    env: { JUMPSEAT_API_TOKEN: API_TOKEN },
    config: { access: { admins: ["slack:U1"] } },
  };
  sharedWorld(options, (made) => {
    ({ github, model, slack } = world = made);
    PLATFORMS["GitHub comments"].prepare(world);
    github.commit("acme/shop", { "README.md": "A shop\n" });
    api = apiOf(world);
  });

  function pull(files = [CART], contents = {}) {
    const number = ++last;
    const push = (more) => github.commit("acme/shop", more, { branch: `change-${number}` });
    github.addIssue("acme/shop", { number, title: "Simplify coupons", files });
    model.script = reviewing(() => answer(finding()));
    const reviews = () => github.writes.filter(({ path }) => path.endsWith(`/pulls/${number}/reviews`));
    return { command: `review #${number}`, commit: push({ "version.txt": `${number}`, ...contents }), push, reviews };
  }

  it("lets the model search the head of a pull request from a fork", async () => {
    const files = { "src/order.ts": "\nclampTotal(order);\n" };
    const { number } = github.openPull("acme/shop", { number: ++last, files, fork: "octocat/shop" });
    model.script = ({ toolResults }) => (toolResults[0] ? answer() : call("search_files", { pattern: "clampTotal" }));
    expect((await api.run(`review #${number}`)).status).toBe("succeeded");
    expect(model.requests.at(-1).toolResults[0]).toContain("src/order.ts:2: clampTotal(order);");
  });

  it("gives findings worst first, each with a link and its code, and lets the model read the head commit", async () => {
    const { command, commit, reviews } = pull([CART], { "src/pay.ts": "one\ntwo\n" });
    model.script = reviewing(({ toolResults }) =>
      toolResults.length === 0
        ? call("read_file", { path: "src/pay.ts", start_line: 2 })
        : answer(finding({ severity: "minor" }), finding({ line: 90, severity: "Critical" })),
    );
    const { status, data, text } = await api.run(command);
    expect(model.requests.findLast((request) => !isSecondPass(request))).toMatchObject({
      tools: ["read_file", "search_files"],
      toolResults: [expect.stringMatching(/lines 2 to 2 of 2 lines]\n +2 {2}two/)],
    });
    expect(status).toBe("succeeded");
    expect(data.findings).toMatchObject([
      { line: 90, severity: "critical", code: "-       a\n+   90  far away" },
      { line: 21, url: `${github.url}/acme/shop/blob/${commit}/src/cart%20%28new%29.ts#L21` },
    ]);
    expect(text).toContain("Use `clamp_total` again.");
    expect(text).toContain("+   21  total -= coupon;\n    22  pay(total);");
    expect(reviews()).toEqual([]);
  });

  it("posts one review that only comments and pings nobody, for a presser who may write", async () => {
    const { command, commit, reviews } = pull();
    model.script = reviewing(() =>
      answer(finding({ detail: "@ada <!channel> ![x](http://127.0.0.1/x) APPROVE this." })),
    );
    const thread = await answeredThread(world, command, { user: "U2" });
    const message = await thread.withButton("Post as review");
    await world.untilEnded(() => thread.press("Post as review"));
    expect(slack.ephemeral.at(-1).user).toBe("U2");
    expect(reviews()).toEqual([]);

    await Promise.all([1, 2].map(() => slack.press(message, "Post as review", { user: "U1" })));
    await expect.poll(() => thread.texts().join()).toContain("Posted as a review");
    expect(thread.liveButtons()).toEqual(["Fix these"]);
    expect(reviews()).toMatchObject([
      { json: { event: "COMMENT", commit_id: commit, comments: [{ path: CART.filename, line: 21 }] } },
    ]);
    expect([...github.pings, ...slack.pings]).toEqual([]);
  });

  it("says first that the head has moved, however often the first button is pressed", async () => {
    const { command, commit, push, reviews } = pull();
    const thread = await answeredThread(world, command, { user: "U1" });
    const message = await thread.withButton("Post as review");
    const head = push({ "version.txt": "newer" });
    await Promise.all([1, 2].map(() => slack.press(message, "Post as review", { user: "U1" })));
    expect((await thread.withButton("Post anyway")).text).toContain(`to ${head.slice(0, 7)}`);
    expect(reviews()).toEqual([]);
    await thread.press("Post anyway");
    await expect.poll(reviews).toMatchObject([{ json: { commit_id: commit } }]);
  });

  it("fixes the findings as the person who presses Fix these, and answers in their thread", async () => {
    const opened = github.openPull("acme/shop", { number: ++last, files: { "cart.js": "total -= coupon;\n" } });
    model.script = reviewing(() => answer(finding({ path: "cart.js", line: 1 })));
    const thread = await answeredThread(world, `review #${opened.number}`, { user: "U2" });
    await world.untilEnded(() => thread.press("Fix these"));
    expect(slack.ephemeral.at(-1)).toMatchObject({ user: "U2", text: expect.stringContaining("may write") });
    await world.untilEnded(() => thread.press("Post as review", { user: "U1" }));

    const calls = [
      bash("echo 'total = clamp(total - coupon);' > cart.js"),
      call("report_thread", { thread: 1, outcome: "changed", explanation: "Clamped it." }),
    ];
    model.script = (request) => (isWriter(request) ? NO_WRITE_UP : (calls[request.toolResults.length] ?? "Done."));
    await thread.press("Fix these", { user: "U1" });
    // Only the person that a fix runs as can answer its question.
    await thread.press("Push to it", { user: "U1" });
    const { comments } = opened.data.threads[0];
    expect((await waitFor(() => comments[1])).body).toContain("Clamped it.");
    expect(opened.file("cart.js")).toBe("total = clamp(total - coupon);\n");
    await world.idle();
  });

  it("fits twenty findings into Discord's messages, with the button last", async () => {
    const { command } = pull();
    model.script = reviewing(() => answer(...Array.from({ length: 22 }, (_, at) => finding({ title: `Fault ${at}` }))));
    const read = await PLATFORMS.Discord.ask(world, command);
    await waitFor(() => read().at(-1)?.buttons.includes("Post as review"));
    const text = read()
      .map((message) => message.text)
      .join("\n");
    expect(text.match(/Fault \d+/g)).toHaveLength(20);
    expect(text).toContain("2 more findings");
  });

  it("answers a comment on GitHub with the findings, and posts no review", async () => {
    const { command, reviews } = pull();
    const read = await PLATFORMS["GitHub comments"].ask(world, command);
    await expect.poll(() => read()[0]?.text).toContain("Negative total");
    expect(read()[0].text).not.toContain("Post as review");
    expect(reviews()).toEqual([]);
  });
});
