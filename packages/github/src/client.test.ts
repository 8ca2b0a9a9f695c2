import { JumpseatError } from "@jumpseat/core";
import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { connectGitHub } from "./client.ts";

let github;
beforeEach(async () => {
  github = await startGitHub();
  github.addIssue("acme/shop", { number: 1, title: "Checkout fails", user: null });
  github.addRepo({ name: "acme/payroll", private: true });
  github.addIssue("acme/payroll", { number: 1, title: "Salaries" });
});
afterEach(() => github.close());

function read(repo = "acme/shop", number = 1, identity = {}) {
  return connect(identity).discussion({ repo, number });
}

function connect(identity = {}, audit = async () => {}) {
  const { token, ...limits } = { token: github.serviceToken, allowedRepos: [], ...identity };
  const currentIdentity = async () => ({ token: async () => token, ...limits });
  return connectGitHub(github.env().GITHUB_API_URL, currentIdentity, { signal: new AbortController().signal, audit });
}

async function refusal(...args) {
  const error = await read(...args).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(JumpseatError);
  return `${error.code}: ${error.message}`;
}

describe("reading", () => {
  it("reads an issue with no body and a deleted author", async () => {
    expect((await read()).issue).toMatchObject({ kind: "issue", title: "Checkout fails", body: "", author: "ghost" });
  });

  it("reads a pull request's first files and their number, even where issues are off", async () => {
    const files = Array.from({ length: 130 }, (_, index) => ({ filename: `${index}.ts` }));
    github.addIssue("acme/shop", { number: 2, title: "Fix", files, merged: true });
    github.disableIssues("acme/shop");
    const { issue, changes } = await read("acme/shop", 2);
    expect([issue.kind, issue.state, changes.files.length, changes.total]).toEqual([
      "pull request",
      "merged",
      100,
      130,
    ]);
  });

  it.each([
    [100, 100, undefined, 1],
    [101, 101, undefined, 2],
    [300, 300, undefined, 3],
    [450, 100, 150, 3],
  ])("of %i comments reads the first %i and the newest %s, in %i calls", async (total, first, newest, calls) => {
    const comments = Array.from({ length: total }, (_, index) => ({ user: "bob", body: String(index) }));
    github.addIssue("acme/shop", { number: 2, title: "Busy", comments });
    const got = (await read("acme/shop", 2)).comments;
    const bodies = (posts) => posts?.map(({ body }) => body);
    expect(bodies(got.first)).toEqual(bodies(comments.slice(0, first)));
    expect(bodies(got.newest)).toEqual(newest && bodies(comments.slice(-newest)));
    expect(github.calls.filter(({ path }) => path.endsWith("/comments"))).toHaveLength(calls);
  });
});

describe("an issue that cannot be found", () => {
  it("is missing, deleted, or in a repository with issues off", async () => {
    expect(await refusal("acme/shop", 9)).toMatch(/^not_found: acme\/shop#9 was not found/);
    github.deleteIssue("acme/shop", 1);
    expect(await refusal()).toMatch(/^not_found: acme\/shop#1 was deleted/);
    github.disableIssues("acme/shop");
    expect(await refusal()).toContain("issues are turned off");
  });

  it("has moved", async () => {
    github.moveIssue("acme/shop", 1, "acme/api", 7);
    expect(await refusal()).toContain("acme/shop#1 has moved to acme/api#7.");
  });

  it("has moved to a private repository, which is named only if it is listed", async () => {
    github.moveIssue("acme/shop", 1, "acme/payroll", 7);
    expect(await refusal()).toContain("has moved to a place that Jumpseat may not read");
    expect(await refusal()).not.toContain("payroll");
    expect(await refusal("acme/shop", 1, { allowedRepos: ["acme/*"] })).toContain("acme/payroll#7");
  });

  it.each([[[]], [["acme/shop"]]])("is in a renamed repository, with %j listed", async (allowedRepos) => {
    github.renameRepo("acme/shop", "acme/store");
    expect(await refusal("acme/shop", 1, { allowedRepos })).toContain("acme/shop#1 has moved to acme/store#1.");
  });

  it("is reported as an outage, not as forbidden, when the redirect's target cannot be read", async () => {
    github.moveIssue("acme/shop", 1, "acme/api", 7);
    github.fail({ match: "/repositories/", times: Infinity });
    expect(await refusal()).toMatch(/^unavailable/);
  });
});

describe("access", () => {
  it("opens a private repository that is listed, or to a token that is the requester's own", async () => {
    for (const allowedRepos of [["ACME/pay*"], undefined]) {
      expect((await read("acme/payroll", 1, { allowedRepos })).issue.title).toBe("Salaries");
    }
  });

  it("gives the same error for an unlisted private repository as for a missing one, even after a move or rename", async () => {
    const missing = (await refusal("acme/nothing")).replace("nothing", "payroll");
    expect(missing).toMatch(/^forbidden: .*access\.repos/);
    expect(await refusal("acme/payroll")).toBe(missing);
    github.moveIssue("acme/payroll", 1, "acme/shop", 7);
    expect(await refusal("acme/payroll")).toBe(missing);
    github.renameRepo("acme/payroll", "acme/wages");
    expect(await refusal("acme/payroll")).toBe(missing);
  });

  it("names the setting when the token is refused", async () => {
    expect(await refusal("acme/shop", 1, { token: "expired" })).toMatch(/^settings: .*GITHUB_TOKEN/);
  });
});

describe("GitHub failures", () => {
  it("says when an exhausted rate limit resets, and that a token raises it", async () => {
    github.spendRateLimit();
    expect(await refusal()).toBe("rate_limited: GitHub's rate limit is spent. Try again in 20 min.");
    expect(await refusal("acme/shop", 1, { token: undefined })).toContain("With GITHUB_TOKEN set");
  });

  it("takes the wait of a secondary limit from its header", async () => {
    const json = { message: "You have exceeded a secondary rate limit." };
    github.fail({ status: 403, headers: { "retry-after": "45" }, json, times: Infinity });
    expect(await refusal()).toContain("Try again in 45 s.");
  });

  it.each([{ status: 502 }, { loseReply: true }, { status: 200 }])(
    "tries again after %j, then gives up",
    async (fault) => {
      github.fail({ match: /issues\/1$/, times: 2, ...fault });
      expect((await read()).issue.title).toBe("Checkout fails");
      github.fail({ times: Infinity, ...fault });
      expect(await refusal()).toMatch(/^unavailable: GitHub is not answering/);
    },
  );

  it.each([
    ["a web page", () => ({ status: 200, headers: { "content-type": "text/html" }, body: "<html>" })],
    ["a redirect out of the API", () => ({ status: 302, headers: { location: `${github.url}/login` } })],
  ])("names the setting when it gets %s", async (_, fault) => {
    github.fail({ times: Infinity, ...fault() });
    expect(await refusal()).toMatch(/^settings: GITHUB_API_URL/);
    expect(github.calls.map(({ path }) => path)).not.toContain("/login");
  });
});

describe("search and patches", () => {
  it.each(["", "repo:acme/payroll", "org:acme", "OR (REPO:acme/payroll)", 'user:"acme"'])(
    "stays in its repository with the query %j",
    async (query) => {
      github.addIssue("acme/shop", { number: 2, title: "Fix", files: [] });
      const found = await connect().search("acme/shop", query);
      expect(found.map(({ title }) => title)).toEqual(["Checkout fails", "Fix"]);
      expect(github.calls.map((call) => call.query.get("q")).join()).not.toMatch(/payroll|org:|user:/);
    },
  );

  it("drops a result from another repository", async () => {
    github.fail({ match: "/search", json: { items: [{ repository_url: `${github.url}/repos/acme/payroll` }] } });
    expect(await connect().search("acme/shop", "is:issue salaries")).toEqual([]);
  });

  it("refuses to search a private repository that is not listed", async () => {
    await expect(connect().search("acme/payroll", "")).rejects.toMatchObject({ code: "forbidden" });
    await expect(connect({ canSignIn: true }).search("acme/payroll", "")).rejects.toMatchObject({ code: "sign_in" });
  });

  it("reads every page of patches", async () => {
    const files = Array.from({ length: 230 }, (_, index) => ({ filename: `${index}.ts`, patch: `+${index}` }));
    github.addIssue("acme/shop", { number: 2, title: "Fix", files });
    const patches = await connect().patches({ repo: "acme/shop", number: 2 });
    expect(patches.map(({ diff }) => diff)).toEqual(files.map(({ patch }) => patch));
  });
});

describe("commenting", () => {
  const ref = { repo: "acme/shop", number: 1 };

  it("writes and audits once for one key, even when GitHub's answer is lost", async () => {
    const entries = [];
    const client = connect({}, async (entry) => void entries.push(entry));
    github.fail({ match: "/comments", json: [] });
    github.fail({ match: "/comments", loseReply: true });
    const link = await client.comment(ref, "Done", "run-1");
    expect(link).toMatch(/issues\/1#issuecomment-\d+$/);
    expect(await client.comment(ref, "Done", "run-1")).toBe(link);
    expect(github.calls.filter(({ method }) => method === "POST")).toHaveLength(1);
    expect(entries).toEqual([{ kind: "write", what: "commented on acme/shop#1" }]);
    expect(await client.comment(ref, "Done", "run-2")).not.toBe(link);
  });

  it("mentions nobody, and leaves code, addresses and links alone", async () => {
    await connect().comment(ref, "@ada &#64;bob `@types` a@b.c https://npm.example/@scope", "key");
    expect(github.writes[0].json.body.split("\n\n")[1]).toBe(
      "@\u200bada &#64;\u200bbob `@types` a@b.c https://npm.example/@scope",
    );
  });

  it.each([
    [{ readOnly: true }, "acme/shop", "forbidden"],
    [{ readOnly: true, canSignIn: true }, "acme/shop", "sign_in"],
    [{ token: undefined }, "acme/shop", "settings"],
    [{}, "acme/payroll", "forbidden"],
  ])("as %j writes nothing to %s", async (identity, repo, code) => {
    await expect(connect(identity).comment({ repo, number: 1 }, "Hi", "key")).rejects.toMatchObject({ code });
    expect(github.writes).toEqual([]);
  });
});
