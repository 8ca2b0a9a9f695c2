import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, expect, it } from "vitest";
import { memoryStore } from "../../../../test/support/task-runner.ts";
import { connectGitHub, serviceIdentity } from "../index.ts";

let github;
beforeEach(async () => {
  github = await startGitHub();
  github.addRepo({ name: "acme/shop", private: true });
  github.addIssue("acme/shop", { number: 1, title: "Checkout fails" });
  github.addIssue("other/lib", { number: 1, title: "Typo" });
  github.app.install("acme/shop");
});
afterEach(() => github.close());

function asApp(token?, kv = memoryStore()) {
  const { GITHUB_APP_ID: id, GITHUB_APP_PRIVATE_KEY: privateKey } = github.app.env();
  const apiUrl = github.env().GITHUB_API_URL;
  const { signal } = new AbortController();
  const identity = serviceIdentity({ apiUrl, token, app: { id, privateKey } }, kv)(signal);
  return connectGitHub(apiUrl, async () => identity, { signal, audit: async () => {} });
}

const minted = () => github.calls.filter(({ path }) => path.endsWith("/access_tokens"));

it("reads and writes as the App, with one token that is for one repository", async () => {
  const client = asApp();
  await client.repo("acme/shop");
  await client.comment({ repo: "acme/shop", number: 1 }, "Hello", "key");
  expect(github.writes).toMatchObject([{ login: "jumpseat[bot]" }]);
  expect(minted().map(({ body }) => JSON.parse(body))).toEqual([{ repositories: ["shop"] }]);
});

it("shares a token between processes", async () => {
  const kv = memoryStore();
  await asApp(undefined, kv).repo("acme/shop");
  await asApp(undefined, kv).repo("acme/shop");
  expect(minted()).toHaveLength(1);
});

it("gets a new token when GitHub rejects the current one", async () => {
  github.fail({ match: /shop$/, status: 401, json: { message: "Bad credentials" } });
  expect((await asApp().repo("acme/shop")).private).toBe(true);
  expect(minted()).toHaveLength(2);
});

it("uses the plain token, or none, where the App is not installed", async () => {
  for (const token of [undefined, github.serviceToken]) {
    expect((await asApp(token).repo("other/lib")).name).toBe("other/lib");
    expect(github.calls.at(-1).token).toBe(token);
  }
});

it("names the settings to check when GitHub refuses the App", async () => {
  github.fail({ match: "/installation", status: 401, json: { message: "Bad credentials" } });
  await expect(asApp().repo("acme/shop")).rejects.toThrow("GITHUB_APP_PRIVATE_KEY");
});
