import { inspect } from "node:util";
import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, expect, it } from "vitest";
import { freePort } from "../../../../test/support/redis.ts";
import { OAuthClient } from "./oauth.ts";

let github;
beforeEach(async () => {
  github = await startGitHub();
});
afterEach(() => github.close());

function client(overrides = {}) {
  const { GITHUB_CLIENT_ID: clientId, GITHUB_CLIENT_SECRET: clientSecret } = github.signIn.env();
  const urls = { serverUrl: github.url, apiUrl: github.env().GITHUB_API_URL };
  return new OAuthClient({ clientId, clientSecret, ...urls, ...overrides });
}

it("issues a code, redeems it and refreshes the grant without a client secret", async () => {
  const oauth = client({ clientSecret: undefined });
  const { code, deviceCode } = await oauth.issueCode();
  expect(JSON.parse(github.calls[0].body).scope).toBe("repo read:org");
  expect(await oauth.redeem(deviceCode)).toEqual({ error: "authorization_pending" });
  github.signIn.approve(code, "ada");
  const grant = await oauth.redeem(deviceCode);
  expect(await oauth.refresh(grant.refresh.token)).toMatchObject({ token: github.signIn.issued[1].token });
  expect(JSON.parse(github.calls.at(-1).body)).not.toHaveProperty("client_secret");
});

it.each([
  [{ json: { error: "device_flow_disabled" } }, "Enable Device Flow"],
  [{ status: 404, json: { error: "Not Found" } }, "refused the sign-in (Not Found)"],
  [{ status: 302, headers: { location: "/login" } }, "refused the sign-in (status 302)"],
  [{ status: 200, headers: { "content-type": "text/html" }, body: "<html>" }, "not answering"],
  [{ status: 429 }, "not answering"],
  [{ status: 502 }, "not answering"],
])("explains the response %j, and does not retry", async (fault, message) => {
  github.fail(fault);
  await expect(client().issueCode()).rejects.toThrow(message);
  expect(github.calls).toHaveLength(1);
});

it.each([{ status: 400 }, { status: 502 }, { loseReply: true }])(
  "keeps secrets out of errors after %j",
  async (fault) => {
    github.fail({ times: Infinity, ...fault });
    for (const method of ["redeem", "refresh", "revoke"]) {
      const oauth = client({ clientSecret: "hidden-secret" });
      const error = await oauth[method]("hidden-token").catch((thrown) => thrown);
      expect(error).toBeInstanceOf(Error);
      expect(inspect(error, { depth: null })).not.toContain("hidden-");
    }
  },
);

it("names the settings to check when no connection can be made", async () => {
  const serverUrl = `http://127.0.0.1:${await freePort()}`;
  await expect(client({ serverUrl }).issueCode()).rejects.toThrow("HTTPS_PROXY");
});
