import { HOUR, MINUTE } from "@jumpseat/core";
import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { accountOf, requesterByLoginKey, SignInSession } from "../index.ts";

let github, stored, entries;
beforeEach(async () => {
  github = await startGitHub();
  [stored, entries] = [new Map(), []];
  vi.useFakeTimers({ toFake: ["Date"] });
});
afterEach(() => {
  vi.useRealTimers();
  return github.close();
});

const advanceClock = (ms) => vi.setSystemTime(Date.now() + ms);

function person(rules = {}) {
  const kv = {
    get: async ({ key }) => structuredClone(stored.get(key)),
    set: async ({ key }, value) => void stored.set(key, structuredClone(value)),
    delete: async ({ key }) => void stored.delete(key),
    withLock: (_name, _signal, work) => work(),
  };
  const audit = async ({ kind, what }) => void entries.push(`${kind}: ${what}`);
  const run = { kv, audit, signal: new AbortController().signal, log: { warn() {} } };
  const { GITHUB_CLIENT_ID: clientId, GITHUB_CLIENT_SECRET: clientSecret } = github.signIn.env();
  const urls = { serverUrl: github.url, apiUrl: github.env().GITHUB_API_URL };
  const session = new SignInSession(
    { clientId, clientSecret, ...urls, githubUsers: [], githubOrgs: [], ...rules },
    "slack:U1",
    run,
  );
  return { session, ...accountOf(session, run) };
}

async function approved(rules) {
  const ada = person(rules);
  github.signIn.approve((await ada.beginSignIn()).code, "Ada");
  advanceClock(1000);
  return ada;
}

async function signedIn(rules) {
  const ada = await approved(rules);
  expect(await ada.pollSignIn()).toEqual({ done: true, login: "Ada" });
  return ada;
}

it("polls no sooner than GitHub allows, and slows down when told to", async () => {
  const ada = await approved();
  github.fail({ match: "access_token", json: { error: "slow_down" } });
  expect(await ada.pollSignIn()).toEqual({ done: false, pollMs: 5050 });
  advanceClock(5000);
  expect(await person().pollSignIn()).toEqual({ done: false, pollMs: 50 });
});

it("lets a code expire, and then gives a new one", async () => {
  const { code } = await person().beginSignIn();
  advanceClock(16 * MINUTE);
  await expect(person().pollSignIn()).rejects.toThrow("has expired");
  expect((await person().beginSignIn()).code).not.toBe(code);
});

it("keeps a grant through an outage", async () => {
  const ada = await approved();
  github.fail({ match: "/user", times: 3 });
  expect((await ada.pollSignIn()).done).toBe(false);
  advanceClock(1000);
  expect((await ada.pollSignIn()).done).toBe(true);
  expect(stored.get(requesterByLoginKey("ADA").key)).toBe("slack:U1");
});

it("signs out someone who has left the organization", async () => {
  github.signIn.setMembers("acme", ["ada"]);
  const { session } = await signedIn({ githubOrgs: ["other", "acme"] });
  github.signIn.setMembers("acme", []);
  advanceClock(11 * MINUTE);
  await expect(session.current()).rejects.toMatchObject({ code: "forbidden" });
  expect(entries).toEqual(["sign-in: signed in as Ada", "sign-out: Ada: no longer allowed"]);
  expect(stored.size).toBe(0);
});

it("applies changed rules at once", async () => {
  await signedIn({ githubUsers: ["ada"] });
  await expect(person({ githubUsers: ["bob"] }).session.current()).rejects.toMatchObject({ code: "forbidden" });
});

it("signs nobody out in an outage, and refreshes after it", async () => {
  const { session } = await signedIn();
  github.fail({ times: Infinity });
  advanceClock(7.75 * HOUR);
  expect((await session.current()).token).toBe(github.signIn.issued[0].token);
  advanceClock(HOUR);
  await expect(session.current()).rejects.toMatchObject({ code: "unavailable" });
  github.clearFaults();
  expect((await session.current()).token).toBe(github.signIn.issued[1].token);
});

it("drops a revoked token that has no refresh token", async () => {
  github.signIn.tokenSeconds = undefined;
  const ada = await signedIn();
  github.signIn.revoke("Ada");
  await expect(ada.login()).rejects.toThrow("Sign in again");
  expect(await ada.login()).toBeUndefined();
});

it("revokes the token at sign-out, and keeps nothing", async () => {
  await (await signedIn()).signOut();
  expect(github.calls.at(-1)).toMatchObject({ method: "DELETE", status: 204 });
  expect(stored.size).toBe(0);
});
