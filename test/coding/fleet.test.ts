import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { startNpmRegistry } from "@jumpseat/fakes";
import { afterAll, afterEach, describe, expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { sharedWorld } from "../support/fixtures.ts";
import {
  agents,
  bash,
  create,
  isRepair,
  scratchEntries,
  SHOP_COMMANDS,
  remote,
  SHOP,
  trackOf,
} from "../support/fleet.ts";
import { descendants } from "../support/processes.ts";
import { waitFor } from "../support/program.ts";
import { call, startThread } from "../support/threads.ts";

const FLAGS =
  "fleet Add flags:\n1. Evaluate them in src/api/\n2. Toggles in src/ui/\n3. Describe both in docs/flags.md (depends on 1, 2)";
const WORK = { 1: [create("src/api/flags.js")], 2: [create("src/ui/flags.js")], 3: [create("docs/flags.md")] };
const DISCORD_ADMIN = "300000000000000001";
const PIXEL = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
  "base64",
);
const ADMIN = { user: "UADMIN" };
const exec = promisify(execFile);

describe("a fleet", () => {
  let world, api, git, registry;
  const config = {
    access: { admins: ["slack:UADMIN", `discord:${DISCORD_ADMIN}`] },
    fleetModels: { planner: "stand-in-large" },
    repos: { "acme/shop": SHOP_COMMANDS, "acme/red": SHOP_COMMANDS, "acme/bad": { setup: "echo No registry; exit 3" } },
  };
  sharedWorld({ config, discord: true, env: { JUMPSEAT_API_TOKEN: API_TOKEN } }, async (made) => {
    registry = await startNpmRegistry();
    Object.assign(made.env, registry.env());
    [world, api, git] = [made, apiOf(made), remote(made)];
    for (const repo of ["acme/shop", "acme/plain", "acme/bad"]) made.github.commit(repo, SHOP);
    made.github.commit("acme/red", { ...SHOP, "src/old.js": "BROKEN\n" });
  });
  afterAll(() => registry.close());
  afterEach(async () => {
    await expect.poll(() => scratchEntries(join(world.folder, "data"))).toEqual([]);
    world.model.requests.length = 0;
  });

  const pull = (repo = "acme/shop") => world.github.pulls(repo).at(-1);
  const asked = (number) => world.model.requests.filter((request) => trackOf(request) === number);
  const shows = (thread, text) => expect.poll(() => thread.texts().join("\n")).toContain(text);
  const held = () => {
    let release;
    return Object.assign(new Promise((resolve) => (release = resolve)), { release });
  };

  it("shows a list as its plan, spends nothing until Run, and ends in one draft with a commit for each track", async () => {
    world.model.script = agents(WORK);
    const thread = await startThread(world, FLAGS, ADMIN);
    await thread.withButton("Run");
    expect(world.model.requests).toEqual([]);
    await thread.press("Run");
    await shows(thread, "Draft pull request");

    expect(pull()).toMatchObject({ draft: true, base: "main", title: "Add flags" });
    expect(pull().body).toMatch(/`sh check.sh` passes[^]*6 model requests[^]*Toggles/);
    expect(git.subjects(pull().head)).toEqual([
      "Evaluate them in src/api/",
      "Toggles in src/ui/",
      expect.stringMatching(/^Describe/),
    ]);
    expect(git.changed(pull().head)).toEqual(["docs/flags.md", "src/api/flags.js", "src/ui/flags.js"]);
    expect(asked(3)[0].prompt).toMatch(
      /Add flags[^]*Track 1 is done[^]*Track 2 is done[^]*Your task[^]*docs\/flags.md/,
    );
    expect(asked(1)[0].prompt).not.toContain("Track 2");
    expect(asked(1)[0].system).toContain("Use tabs, always.");
    await expect.poll(thread.liveButtons).toEqual(["Watch"]);
  });

  it("fails a track that stays cut off, and marks one whose input was shortened", async () => {
    const tooLong = { status: 400, code: "context_length_exceeded", text: "Past the maximum context length." };
    const finish = agents({ 2: [bash("seq 3000; echo ui > src/ui/flags.js")] });
    world.model.script = (request) => {
      if (request.transcript.includes("\n2000\n")) return tooLong;
      if (trackOf(request) === 2) return request.transcript.includes("left out]") ? "Done." : finish(request);
      return asked(1).length === 1 ? create("src/api/half.js") : { text: "And then", finish: "length" };
    };
    const thread = await startThread(world, "fleet Flags:\n1. In src/api/\n2. In src/ui/ --yes", ADMIN);
    await shows(thread, "Draft pull request");
    expect(git.changed(pull().head)).toEqual(["src/ui/flags.js"]);
    expect(pull().body).toMatch(/input was shortened[^]*Left out[^]*was cut off/);
  });

  it("has a planner propose tracks, revises them on a reply, and can be cancelled", async () => {
    world.model.script = ({ prompt }) => {
      const title = prompt.includes("only the README") ? "Polish the README" : "Polish everything";
      return JSON.stringify({ tracks: [{ title, objective: title, paths: ["README.md"], after: [] }] });
    };
    const before = git.refs();
    const thread = await startThread(world, "fleet make the docs better", ADMIN);
    await thread.withButton("Run");
    await thread.say("only the README");
    await shows(thread, "Polish the README");
    await expect.poll(thread.liveButtons).toEqual(["Run", "Cancel"]);
    expect(thread.texts().at(-1)).toContain("Planned by `stand-in-large`. The track runs on `stand-in`.");
    expect(world.model.requests.map(({ model }) => model)).toEqual(["stand-in-large", "stand-in-large"]);
    await thread.press("Cancel");
    await shows(thread, "Cancelled");
    expect(git.refs()).toEqual(before);
  });

  it("refuses someone who may not push, a cycle, an unknown model and a failed setup, with no model request", async () => {
    await shows(await startThread(world, "fleet make the docs better"), "administrators may write");
    expect(await world.ephemeralReply("fleet 1. a.md (depends on 2) 2. b.md (depends on 1)", ADMIN)).toMatch(/1.*2/);
    expect((await api.run("fleet make the docs better --yes --track-model tiny")).error.message).toContain(
      "no model `tiny`",
    );
    expect(await api.run(`${FLAGS} --yes --repo acme/bad`)).toMatchObject({
      status: "failed",
      error: { message: expect.stringContaining("No registry") },
    });
    expect(await api.run(`${FLAGS} --plan`)).toMatchObject({
      status: "succeeded",
      data: { plan: { tracks: { length: 3 } } },
    });
    expect(world.model.requests).toEqual([]);
  });

  it("leaves out a track that keeps failing, and what needs it, and retries only those into the same pull request", async () => {
    world.model.script = agents({ ...WORK, 2: [create("src/ui/flags.js", "BROKEN\n")] });
    const run = await api.run(`${FLAGS} --yes`);
    expect(run).toMatchObject({
      status: "degraded",
      data: { tracks: [{ state: "passed" }, { state: "failed" }, { state: "skipped" }] },
    });
    const repairs = asked(2).filter(isRepair);
    expect(repairs.map(({ prompt }) => prompt.includes("FAIL src/ui/flags.js:1:BROKEN"))).toEqual([true, true, true]);
    expect(git.changed(pull().head)).toEqual(["src/api/flags.js"]);
    expect(pull().body).toMatch(/Left out[^]*Toggles[^]*It needs track 2/);

    const { length: pulls } = world.github.pulls("acme/shop");
    world.model.requests.length = 0;
    world.github.commit("acme/shop", { "NOTES.md": "Added meanwhile\n" }, { branch: pull().head, message: "By hand" });
    world.model.script = agents({ ...WORK, 2: [bash("cp NOTES.md src/ui/notes.md")] });
    await api.run(`retry ${run.id}`);
    expect(await api.settled(run.id)).toMatchObject({ status: "succeeded" });
    expect(asked(1)).toEqual([]);
    expect(world.github.pulls("acme/shop")).toHaveLength(pulls);
    expect(git.subjects(pull().head)).toHaveLength(4);
    expect(git.file(pull().head, "src/ui/notes.md")).toBe("Added meanwhile\n");
    expect(pull().body).not.toContain("Left out");
  });

  it("blames a track for a new failure, but not for an old one", async () => {
    world.model.script = agents({ 1: WORK[1], 2: [create("src/ui/flags.js", "BROKEN\n")] });
    const run = await api.run("fleet 1. Flags in src/api/ 2. Flags in src/ui/ --yes --repo acme/red");
    expect(run.data).toMatchObject({ verified: false, tracks: [{ state: "passed" }, { state: "failed" }] });
    expect(run.text).toContain("fails on the base too");
    expect(pull("acme/red").body).toMatch(/Its output on the base:\n```\nFAIL src\/old.js/);
  });

  it("says that a result is unverified, opens nothing for no change, and gives identical requests separate branches", async () => {
    world.model.script = agents(WORK);
    const runs = await Promise.all([1, 2].map(() => api.run(`${FLAGS} --yes --repo acme/plain`)));
    expect(runs.map(({ text }) => /Unverified/.test(text))).toEqual([true, true]);
    expect(new Set(world.github.pulls("acme/plain").map(({ head }) => head)).size).toBe(2);
    world.model.script = agents({});
    expect(await api.run(`${FLAGS} --yes --repo acme/plain`)).toMatchObject({
      status: "succeeded",
      data: { pullRequest: null },
    });
    expect(remote(world, "acme/plain").refs()).toHaveLength(3);
  });

  it("with no settings, adds a dependency in a pull request that is verified and proven, and passes from a clean clone", async () => {
    registry.publish({ name: "pad", version: "1.0.0" }, { "index.js": "module.exports = (n) => `0${n}`.slice(-2);" });
    const manifest = { name: "clock", version: "1.0.0", scripts: { test: "node --test" } };
    world.github.commit("acme/clock", {
      ".gitignore": "node_modules\n",
      "package.json": JSON.stringify(manifest),
      "package-lock.json": JSON.stringify({ lockfileVersion: 3, packages: { "": {} } }),
      "clock.js": "module.exports = (h, m) => `${h}:${m}`;\n",
    });
    const test = 'require("node:test")("pads", () => require("node:assert").equal(require("./clock")(9, 5), "9:05"));';
    world.model.script = agents({
      1: [bash(`npm install pad && sed -i 's/{m}/{require("pad")(m)}/' clock.js`), create("clock.test.js", test)],
    });
    const run = await api.run("fix the minutes, which lack their zero --repo acme/clock");
    expect(run, run.text).toMatchObject({ status: "succeeded", data: { verified: true, proof: "proven" } });
    const { head, body } = pull("acme/clock");
    for (const text of [run.text, body]) expect(text).toMatch(/✅ Proven[^]*'9:5' == '9:05'/);

    const clone = join(world.folder, "clone");
    const env = { PATH: process.env.PATH, HOME: join(world.folder, "clone-home"), ...registry.env() };
    await exec("git", ["clone", "--branch", head, world.github.gitDir("acme/clock"), clone]);
    const { stdout } = await exec("sh", ["-c", "npm ci --no-audit && npm test"], { cwd: clone, env });
    expect(stdout).toMatch(/added 1 package[^]*pass 1/);
  });

  it("names a blocked host, and lets only an administrator allow it for the repository, and undo that", async () => {
    world.model.script = agents({ 1: [bash("curl -sf http://cdn.test/tool")] });
    const thread = await startThread(world, "fix the download --repo acme/plain", ADMIN);
    await expect.poll(() => thread.texts().join("\n")).toContain("The sandbox blocked `cdn.test:80`");

    await thread.press("Allow cdn.test:80", { user: "UOTHER" });
    await waitFor(() => world.slack.ephemeral.some(({ text }) => text.includes("Only an administrator can change")));
    await thread.press("Allow cdn.test:80");
    await expect.poll(() => thread.texts().join("\n")).toContain("can be reached from `acme/plain`");

    expect((await api.run("repo network acme/plain")).data.allowedHosts).toEqual(["cdn.test:80"]);
    expect((await api.run("repo network remove cdn.test:80 acme/plain")).data.allowedHosts).toEqual([]);
  });

  it("repairs tracks that pass alone and fail together", async () => {
    world.github.commit(
      "acme/shop",
      { "check.sh": "! (test -f src/api/port && test -f src/ui/port)\n" },
      { branch: "ports" },
    );
    world.model.script = agents({
      1: [create("src/api/port")],
      2: [create("src/ui/port")],
      3: [bash("rm src/ui/port")],
    });
    const run = await api.run("fleet 1. Listen in src/api/ 2. Listen in src/ui/ --yes --branch ports");
    expect(run).toMatchObject({ status: "succeeded", data: { verified: true, tracks: { length: 3 } } });
    expect(pull().base).toBe("ports");
  });

  it("shows its tracks live and in `tasks`, answers questions about them, and takes a reply for one, for all, and a stop for one", async () => {
    const hold = held();
    world.model.script = agents({ 1: () => hold.then(() => WORK[1]), 2: () => new Promise(() => undefined) });
    const thread = await startThread(
      world,
      "fleet 1. A in src/api/ 2. B in src/ui/ 3. C in docs/c.md (after 1) --yes --track-model stand-in-large",
      ADMIN,
    );
    await waitFor(() => asked(1)[0] && asked(2)[0]);
    await expect.poll(() => thread.texts().at(-1)).toMatch(/1\..*running[^]*2\..*running[^]*3\..*waiting/);
    expect(await world.ephemeralReply("tasks", ADMIN)).toMatch(/fleet[^]*1\..*running/);

    await thread.say("is track 2 done yet");
    await expect.poll(() => thread.texts().at(-1)).toMatch(/2\..*running[^]*It has used no tool yet/);
    await thread.say("what is track 7 doing? --private");
    const answer = await waitFor(() => world.slack.messages.find(({ text }) => text.includes("has no track 7")));
    expect(answer.channel).toMatch(/^D/);
    await thread.say("track 1: call it isOn");
    await thread.say("keep it short");
    await waitFor(() => world.slack.ephemeral.some(({ text }) => text.includes("every track")));
    await thread.say("stop 2");
    await expect.poll(() => asked(2)[0].state).toBe("aborted");
    hold.release();
    await shows(thread, "Draft pull request");
    expect(asked(1).at(-1).transcript).toMatch(/call it isOn[^]*keep it short/);
    expect(asked(3)[0].prompt).toContain("keep it short");
    expect(asked(3)[0].prompt).not.toMatch(/isOn|done yet|track 7/);
    expect([1, 2, 3].map((number) => asked(number)[0].model)).toEqual(Array(3).fill("stand-in-large"));
    expect(thread.texts().at(-1)).toContain("You stopped it.");
  });

  it("stops every track with the Stop button, and pushes nothing", async () => {
    world.model.script = agents({ 1: [bash("sleep 600")], 2: () => new Promise(() => undefined) });
    const before = git.refs();
    const thread = await startThread(world, `${FLAGS} --yes`, ADMIN);
    await waitFor(() => asked(2)[0]);
    await shows(thread, "sleep 600");
    await thread.press("Stop");
    await shows(thread, "Stopped.");
    await expect.poll(() => asked(2)[0].state).toBe("aborted");
    expect(thread.texts().join()).not.toMatch(/running|waiting/);
    expect(git.refs()).toEqual(before);
  });

  it("takes a one-line plan from Discord, and narrows the tools to a custom agent's", async () => {
    const agent = "---\nname: writer\ntools: [read, edit, web]\n---\nWrite plainly.\n";
    world.github.commit("acme/shop", { ".github/agents/writer.md": agent });
    world.model.script = agents({ 1: WORK[1], 2: WORK[3] });
    const { ts } = await world.discord.mention(
      "fleet 1) Flags in src/api/ 2) @writer docs/flags.md (depends on the others) --yes",
      { user: DISCORD_ADMIN },
    );
    await expect.poll(() => world.discord.replies(ts).at(-1)?.text).toContain("Draft pull request");
    expect(asked(1)[0].tools.toSorted()).toEqual(["ask_user", "bash", "create", "edit", "glob", "grep", "view"]);
    expect(asked(2)[0].tools.toSorted()).toEqual(["ask_user", "create", "edit", "view"]);
    expect(asked(2)[0].system).toContain("Write plainly.");
  });

  it("fixes an issue with one track, and adds a commit for a reply, after someone else's, until its pull request is closed", async () => {
    world.model.script = agents({ 1: [create("src/coupon.js")], 2: [create("src/coupon.test.js")] });
    const thread = await startThread(world, "fix #123", ADMIN);
    await shows(thread, "Draft pull request");
    expect(asked(1)[0].prompt).toContain("Paying with a coupon gives a 500");
    expect(pull()).toMatchObject({
      title: "Fix: Checkout fails with a coupon",
      body: expect.stringMatching(/Closes #123$/),
    });

    // The result shows a moment before the run ends.
    const { runId } = world.logs.findLast(({ msg, command }) => msg === "run started" && command === "fix");
    await expect.poll(() => world.logs.some((log) => log.runId === runId && log.msg === "run ended")).toBe(true);
    await thread.say("is it done yet");
    await expect.poll(() => thread.texts().at(-1)).toMatch(/The fix has finished[^]*It changed `src\/coupon.js`/);

    world.github.commit("acme/shop", { "NOTES.md": "Mine\n" }, { branch: pull().head, message: "By hand" });
    await thread.say("fix the missing test too");
    await shows(thread, "Added a commit");
    expect(git.subjects(pull().head)).toEqual([
      "Fix: Checkout fails with a coupon",
      "By hand",
      "Fix the missing test too",
    ]);

    world.github.editIssue("acme/shop", pull().number, { state: "closed" });
    world.model.requests.length = 0;
    await thread.say("fix the docs too");
    await shows(thread, "is closed, so nothing is added to it");
    expect(world.model.requests).toEqual([]);
    expect(git.subjects(pull().head)).toHaveLength(3);
  });

  it("gives `fix this` the thread and its log, asks its questions there, and publishes none of the thread", async () => {
    const { slack, model } = world;
    const files = [{ name: "app.log", mediaType: "text/plain", content: "RangeError in order ORD-99120" }];
    const { ts, channel } = await slack.message("Globex sees negative totals", { user: "UDANA", files });
    const here = { ...ADMIN, channel, thread: ts };
    const texts = () => slack.replies(ts).map(({ text }) => text);
    const question = call("ask_user", { question: "Round how?", choices: ["Up", "Down"] });
    model.script = ({ prompt, toolResults }) =>
      prompt.includes("They answered: euros")
        ? ([question, create("src/total.js", toolResults[0])][toolResults.length] ??
          "Title: Clamp totals at zero\n\nGlobex is safe now.")
        : "Which currency is it?";
    await slack.mention("fix this", here);
    await expect.poll(() => texts().at(-1)).toMatch(/The agent asks[^]*Which currency is it\?/);
    expect(asked(1)[0].prompt).toMatch(/<data [^]*Globex sees negative totals[^]*RangeError in order/);

    await slack.message("euros", here);
    await slack.press(
      await waitFor(() => slack.replies(ts).find(({ buttons }) => buttons.includes("Down"))),
      "Down",
      ADMIN,
    );
    await expect.poll(() => texts().at(-1)).toMatch(/Draft pull request[^]*Globex is safe/);
    const { title, head, body } = pull();
    expect(git.file(head, "src/total.js")).toContain("They answered: Down");
    expect([title, ...git.subjects(head)]).toEqual(["Clamp totals at zero", "Clamp totals at zero"]);
    expect(head + body).not.toMatch(/globex|ORD-99120|Closes/i);
  });

  it("asks what to fix when `this` means nothing, and reads and closes the issue in the answer", async () => {
    world.model.script = agents({ 1: [create("src/es5.js")] });
    const thread = await startThread(world, "fix this", ADMIN);
    await shows(thread, "What should I fix?");
    expect(world.model.requests).toEqual([]);
    await thread.say("#123 but keep it ES5");
    await shows(thread, "Draft pull request");
    expect(asked(1)[0].prompt).toMatch(/Paying with a coupon gives a 500[^]*keep it ES5/);
    expect(pull().body).toMatch(/Closes #123$/);
  });

  it("takes `it` for the summarized issue, and carries out a follow-up after a failed one, on top of what someone pushes meanwhile", async () => {
    world.model.script = () => "A summary.";
    world.github.addIssue("acme/shop", { number: 90, title: "Clamp it", body: "Fixes #123", files: [] });
    const thread = await startThread(world, "summarize #123", ADMIN);
    await shows(thread, "A summary.");
    const moveBranch = ({ toolResults }) => {
      if (toolResults.length === 0) world.github.commit("acme/shop", { "NOTES.md": "Mine\n" }, { branch: pull().head });
      return [create("src/second.js")];
    };
    const outOfBounds = [bash("mkdir -p .github/workflows; touch .github/workflows/ci.yml")];
    world.model.script = agents({ 1: [create("src/it.js")], 2: outOfBounds, 3: moveBranch });
    world.model.requests.length = 0;
    await thread.mention("fix it");
    await thread.withButton("Run anyway");
    expect(thread.texts().at(-1)).toMatch(/#90.* already covers #123/);
    expect(world.model.requests).toEqual([]);
    await thread.press("Run anyway");
    await shows(thread, "Draft pull request");
    expect(pull()).toMatchObject({ title: "Fix: Checkout fails with a coupon", body: expect.stringMatching(/#123$/) });

    await thread.say("add a second file");
    await shows(thread, "No change to");
    await thread.say("add it in src instead");
    await shows(thread, "Added a commit");
    expect(asked(3)[0].prompt).toMatch(/in src instead[^]*add a second file/);
    expect(git.changed(pull().head)).toEqual(["NOTES.md", "src/it.js", "src/second.js"]);
  });

  it("gives the planner and the tracks the issue to implement, and says so when nobody can answer a question", async () => {
    const tracks = [{ title: "Guard coupons", objective: "Guard coupons", paths: ["src/"] }];
    world.model.script = (request) =>
      trackOf(request) ? agents({ 1: [create("src/guard.js")] })(request) : JSON.stringify({ tracks });
    await api.run("fleet implement #123 --yes");
    for (const { prompt } of [world.model.requests[0], asked(1)[0]]) expect(prompt).toContain("gives a 500");
    expect(pull().body).toMatch(/Closes #123$/);

    world.model.script = () => "Which test do you mean?";
    expect(await api.run("fix the test like in #123")).toMatchObject({
      status: "failed",
      error: { message: expect.stringMatching(/nobody can answer[^]*Which test do you mean\?/) },
    });
    expect(world.model.requests.at(-1).prompt).toContain("decide for yourself");
  });

  it("carries out a reply that arrives during its last `verify`", async () => {
    // With both tracks' files in place, the check blocks until the test ends its `sleep`.
    const check = "if test -f src/api/a && test -f src/ui/b && ! test -f src/ui/c; then sleep 601; fi; true\n";
    world.github.commit("acme/shop", { "check.sh": check }, { branch: "slow" });
    world.model.script = agents({ 1: [create("src/api/a")], 2: [create("src/ui/b")], 3: [create("src/ui/c")] });
    const thread = await startThread(world, "fleet 1. A in src/api/ 2. B in src/ui/ --yes --branch slow", ADMIN);
    const sleeper = await waitFor(() => descendants(process.pid).find(({ command }) => /^sleep.601/.test(command)));
    await thread.say("add a file c too");
    await waitFor(() => world.slack.ephemeral.some(({ text }) => text.includes("after the checks")));
    process.kill(sleeper.pid);
    await shows(thread, "Draft pull request");
    expect(asked(3).at(-1).prompt).toContain("add a file c too");
    expect(git.changed(pull().head)).toContain("src/ui/c");
  });

  it("on Discord, waits for the answer to one track's question, and then runs only the tracks that waited", async () => {
    const { discord, model } = world;
    const from = { user: DISCORD_ADMIN };
    model.script = (request) =>
      trackOf(request) === 2 && !request.prompt.includes("They answered: blue")
        ? "Which colour?"
        : agents(WORK)(request);
    const { ts } = await discord.mention(`${FLAGS} --yes`, from);
    await expect.poll(() => discord.replies(ts).at(-1)?.text).toMatch(/Track 2 asks[^]*Which colour\?/);
    expect(asked(3)).toEqual([]);
    model.requests.length = 0;
    await discord.message("blue", { ...from, thread: ts });
    await expect.poll(() => discord.replies(ts).at(-1)?.text).toContain("Draft pull request");
    expect(asked(1)).toEqual([]);
    expect(git.changed(pull().head)).toEqual(["docs/flags.md", "src/api/flags.js", "src/ui/flags.js"]);
  });

  it.each([
    ["slack", ADMIN],
    ["discord", { user: DISCORD_ADMIN }],
  ])("on %s, runs a plan at a thumbs-up, and gives the agent what replies carry", async (platform, from) => {
    const { model, [platform]: chat } = world;
    const image = (name) => ({ name, mediaType: "image/png", content: Buffer.concat([PIXEL, Buffer.from(name)]) });
    const log = { name: "app.log", mediaType: "text/plain", content: "RangeError in ORD-7" };
    const imagesSeen = (number) =>
      asked(number)
        .at(-1)
        .messages.reduce((sum, { images }) => sum + images, 0);
    const other = await chat.message("Initech cannot refund", { user: "U2", channel: "C2" });
    const { ts: thread } = await chat.message("Totals are negative", { user: "U2", files: [image("a.png")] });
    const here = { ...from, thread };
    const says = (text) => expect.poll(() => chat.replies(thread).at(-1)?.text).toContain(text);
    model.script = agents({
      1: ({ prompt }) =>
        prompt.includes("These images") ? [] : [call("ask_user", { question: "Any log?" }), create("src/a.js")],
    });
    await chat.mention("fleet 1. Clamp totals in src/ 2. Nothing in docs/", here);
    await waitFor(() => chat.replies(thread).some(({ buttons }) => buttons.includes("Run")));
    await chat.message("👍", here);
    await expect
      .poll(() =>
        chat
          .replies(thread)
          .map(({ text }) => text)
          .join(),
      )
      .toContain("Any log?");
    await chat.message("", { ...here, files: [log, image("b.png")] });
    await says("Draft pull request");
    expect([asked(1).at(-1).transcript, imagesSeen(1)]).toEqual([expect.stringContaining(log.content), 2]);

    model.script = agents({ 1: [create("src/a.js")], 2: [create("src/b.js")] });
    const fix = await chat.mention("fix the refunds", from);
    const fixSays = (text) => expect.poll(() => chat.replies(fix.ts).at(-1)?.text).toContain(text);
    await fixSays("Draft pull request");
    const quote = platform === "slack" ? { forward: other.ts } : { embeds: [{ title: "Initech cannot refund" }] };
    await chat.message("also handle this case", { ...from, thread: fix.ts, files: [image("c.png")], ...quote });
    await fixSays("Added a commit");
    expect([asked(2).at(-1).transcript, imagesSeen(2)]).toEqual([expect.stringContaining("Initech cannot"), 1]);
    expect(pull().body + git.subjects(pull().head).join()).not.toMatch(/Initech|agent's account/);
  });

  it("answers a reply that it accepted and could never read", async () => {
    const hold = held();
    const tracks = [{ title: "Polish", objective: "Polish", paths: ["README.md"] }];
    world.model.script = () => JSON.stringify({ tracks });
    const thread = await startThread(world, "fleet improve the docs", ADMIN);
    await thread.withButton("Run");
    world.model.script = () => hold.then(() => JSON.stringify({ tracks }));
    await thread.say("only the README");
    await waitFor(() => world.model.requests[1]);
    await thread.say("and keep it short");
    await thread.press("Stop");
    await shows(thread, "did not act on it");
    hold.release();
  });

  it("does not treat a redelivery of its first event as a reply", async () => {
    world.model.script = agents({ 1: [create("src/once.js")] });
    const sent = await world.slack.mention("fix the totals", ADMIN);
    await expect.poll(() => world.slack.replies(sent.ts).at(-1)?.text).toContain("Draft pull request");
    await sent.redeliver();
    await expect.poll(() => world.logs.findLast(({ msg }) => /^request /.test(msg)).msg).toBe("request duplicate");
  });

  it("is cancelled from a script that does not say --yes", async () => {
    const { code, stdout, stderr } = await world.cli(["run", FLAGS]);
    expect({ code, stdout, stderr }).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("Toggles"),
      stderr: expect.stringContaining("--yes"),
    });
  });
});
