import { describe, expect, it } from "vitest";
import { ownWorld, sharedWorld, SUMMARY } from "../support/fixtures.ts";
import { waitFor } from "../support/program.ts";

function prepare(world) {
  Object.assign(world.env, world.github.signIn.env());
  world.github.addRepo({ name: "acme/vault", private: true, readers: ["ada"] });
  world.github.addIssue("acme/vault", { number: 1, title: "Rotate the keys" });
}

async function started(options = {}) {
  const world = await ownWorld(options);
  prepare(world);
  await world.start();
  return world;
}

/** Calls `action`, and returns the first ephemeral message after it that contains `part`. */
function ephemeralAfter({ slack }, action, part) {
  const before = slack.ephemeral.length;
  const find = () => slack.ephemeral.slice(before).find(({ text }) => text.includes(part))?.text;
  return Promise.resolve(action()).then(() => waitFor(find));
}

const answerTo = (world, text, part, from = {}) => ephemeralAfter(world, () => world.slack.command(text, from), part);

async function signIn(world, login, outcome = "signed in", from = {}) {
  const code = await answerTo(world, "login", "/login/device", from);
  return ephemeralAfter(world, () => world.github.signIn.approve(code, login), outcome);
}

/** Mentions the bot, and returns a function that reads the thread's replies. */
async function mention({ slack }, text, from = {}) {
  const { ts } = await slack.mention(text, from);
  return () =>
    slack
      .replies(ts)
      .map((reply) => reply.text)
      .join("\n");
}

const tokensFor = ({ github }, part) =>
  github.calls.filter(({ path }) => path.includes(part)).map(({ token }) => token);

describe("signing in", () => {
  let world;
  sharedWorld({}, (made) => prepare((world = made)));

  it("names the account, and signs in nobody else", async () => {
    expect(await signIn(world, "ada")).toContain("as `ada`");
    expect(await answerTo(world, "whoami", "Your id")).toContain("as `ada`");
    expect(await answerTo(world, "whoami", "Your id", { user: "U2" })).toContain("not signed in");
    expect(world.slack.messages).toEqual([]);
  });

  it("ends a suspended command when the sign-in is cancelled", async () => {
    const thread = await mention(world, "summarize acme/vault#1", { user: "U3" });
    const { text } = await waitFor(() => world.slack.ephemeral.find(({ user }) => user === "U3"));
    world.github.signIn.refuse(text, "access_denied");
    await expect.poll(thread).toContain("cancelled on GitHub");
    expect(thread()).not.toContain("goes on");
  });

  it("asks to sign in again once the token is revoked", async () => {
    const from = { user: "U4" };
    await signIn(world, "ada", "signed in", from);
    world.github.signIn.revoke("ada");
    const code = await ephemeralAfter(world, () => mention(world, "summarize acme/vault#1", from), "/login/device");
    expect(code).toContain("Sign in again");
  });
});

describe("signing in, with other settings", () => {
  it("suspends two commands on one device code, and resumes them with the person's own token and seat", async () => {
    const world = await started({ access: "seat" });
    const threads = [await mention(world, "summarize acme/vault#1"), await mention(world, "summarize acme/vault#1")];
    for (const thread of threads) await expect.poll(thread).toContain("goes on");
    const codes = world.slack.ephemeral.map(({ text }) => /`(\w{4}-\w{4})`/.exec(text)[1]);
    expect(codes).toEqual([codes[0], codes[0]]);

    world.model.addAccount(world.github.signIn.approve(codes[0], "ada"));
    for (const thread of threads) await expect.poll(thread).toBe(`**Rotate the keys**\n\n${SUMMARY}`);
    const [{ token, refreshToken }] = world.github.signIn.issued;
    expect(tokensFor(world, "/vault/issues/1").at(-1)).toBe(token);
    expect(world.model.calls.findLast(({ path }) => path.includes("completions")).token).toBe(token);
    const seen = JSON.stringify([world.logs, world.slack.messages]);
    for (const secret of [codes[0], token, refreshToken]) expect(seen).not.toContain(secret);
  });

  it("lets in only the accounts that the settings allow", async () => {
    const world = await started({ config: { access: { githubOrgs: ["acme"] } } });
    world.github.signIn.setMembers("acme", ["ada"]);
    expect(await signIn(world, "eve", "may not sign in")).toContain("`eve`");
    expect(await signIn(world, "ada")).toContain("`ada`");
  });

  it("refreshes once when two workers find the token expired together", async () => {
    const world = await started({ sharedRedis: true, env: { JUMPSEAT_CONCURRENCY: "1" } });
    await world.start("worker");
    await signIn(world, "ada");
    world.github.signIn.expire("ada");
    world.github.delayMs = 500;
    const threads = await Promise.all([1, 2].map(() => mention(world, "summarize acme/vault#1")));
    for (const thread of threads) await expect.poll(thread).toContain(SUMMARY);

    const refused = world.github.calls.filter(({ path, status }) => path.endsWith("/issues/1") && status === 401);
    expect(refused).toHaveLength(2);
    expect(world.github.calls.filter(({ body }) => body.includes("refresh_token"))).toHaveLength(1);
  });
});

it("as a GitHub App, reads with one installation token, and elsewhere anonymously", async () => {
  const world = await ownWorld({ env: { GITHUB_TOKEN: "" } });
  const { github } = world;
  Object.assign(world.env, github.app.env());
  github.addRepo({ name: "acme/shop", private: true });
  github.app.install("acme/shop");
  github.addIssue("other/lib", { number: 1, title: "Typo" });
  await world.start();

  for (const ref of ["#123", "#123", "other/lib#1"]) {
    await expect.poll(await mention(world, `summarize ${ref}`)).toContain(SUMMARY);
  }
  expect([...new Set(tokensFor(world, "/shop/issues"))]).toEqual([expect.stringMatching(/^ghs_/)]);
  expect([...new Set(tokensFor(world, "/lib/issues"))]).toEqual([undefined]);
});
