import { startGitHub } from "@jumpseat/fakes";
import { connectGitHub } from "@jumpseat/github";
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { memoryStore } from "../../../../test/support/task-runner.ts";
import { openCustomizations } from "./source.ts";

const REPO = "acme/shop";
const SKILL = "---\nname: deploy\ndescription: Deploys\n---\nRun it.";

let github, kv;
beforeEach(async () => {
  github = await startGitHub();
  kv = memoryStore();
});
afterEach(() => github.close());

/** Opens the repository as a new run does, and forgets the earlier calls. */
function open({ branch, token = github.serviceToken, ...limits } = {}) {
  const { signal } = new AbortController();
  const identity = async () => ({ token: async () => token || undefined, ...limits });
  github.calls.length = 0;
  const client = connectGitHub(github.env().GITHUB_API_URL, identity, { signal });
  return openCustomizations({ github: client, kv, signal }, REPO, branch);
}
const bodies = async (options?) =>
  (await (await open(options)).load("instructions")).instructions.map(({ body }) => body);
const requests = () => github.calls.map(({ path }) => /commits|trees|blobs|ref/.exec(path)?.[0]);
const prompts = (number: number, body = (at: number) => `Prompt ${at}`) =>
  Object.fromEntries(Array.from({ length: number }, (_, at) => [`.github/prompts/p${100 + at}.prompt.md`, body(at)]));

describe("requests", () => {
  it("are two for a repository with no such files, and then one", async () => {
    github.commit(REPO, { "README.md": "A shop" });
    expect([await bodies(), requests()]).toEqual([[], ["commits", "trees"]]);
    expect([await bodies(), requests()]).toEqual([[], ["commits"]]);
  });

  it("fetch only what a new commit has changed, and only the kind that is wanted", async () => {
    github.commit(REPO, { "AGENTS.md": "One", ".github/copilot-instructions.md": "Two", ...prompts(3) });
    expect([await bodies(), requests()]).toEqual([
      ["Two", "One"],
      ["commits", "trees", "blobs", "blobs"],
    ]);
    expect([await bodies(), requests()]).toEqual([["Two", "One"], ["commits"]]);
    github.commit(REPO, { "AGENTS.md": "Three" });
    expect([await bodies(), requests()]).toEqual([
      ["Two", "Three"],
      ["commits", "trees", "blobs"],
    ]);
  });

  it("are spread over several runs without a token", async () => {
    github.commit(REPO, prompts(17));
    const first = await (await open({ token: "" })).load("prompt");
    expect([first.prompts.length, requests().length]).toEqual([15, 17]);
    expect(first.refused[0].reason).toContain("Without a GitHub token");
    expect((await (await open({ token: "" })).load("prompt")).prompts).toHaveLength(17);
  });
});

it("gives up on a listing that does not come", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const { signal } = new AbortController();
  const opening = openCustomizations({ github: { branchTip: () => new Promise(() => {}) }, kv, signal }, REPO);
  vi.runAllTimers();
  expect((await opening).failure.message).toContain("in time");
});

describe("the cache", () => {
  it.each([
    ["no token", { token: "" }, "not_found"],
    ["another person's token", { token: "gho_eve" }, "not_found"],
    ["the service's token, for a repository that is not listed", { allowedRepos: [] }, "forbidden"],
    ["a comment in another repository", { confinedTo: "acme/site" }, "forbidden"],
  ])("shows nothing of a private repository with %s", async (_, identity, code) => {
    github.addRepo({ name: REPO, private: true });
    github.addUser({ login: "eve", token: "gho_eve" });
    github.commit(REPO, { "AGENTS.md": "Secret" });
    expect(await bodies()).toEqual(["Secret"]);
    for (const branch of [undefined, "main"]) {
      const source = await open({ ...identity, branch });
      expect([source.failure.code, source.commit, source.paths("instructions")]).toEqual([code, undefined, []]);
      await expect(source.read("AGENTS.md")).rejects.toMatchObject({ code });
    }
  });

  it("keeps no failure", async () => {
    github.commit(REPO, { "AGENTS.md": "One" });
    const limited = { status: 429, headers: { "retry-after": "60" }, times: 1 };
    github.fail({ match: "/git/trees/", ...limited });
    expect((await open()).failure.code).toBe("rate_limited");
    github.fail({ match: "/git/blobs/", ...limited });
    expect((await (await open()).loadFile("AGENTS.md")).reason).toContain("rate limit");
    expect(await bodies()).toEqual(["One"]);
  });
});

describe("the files", () => {
  it("come from the named branch, or from the default branch once that is gone", async () => {
    github.addRepo({ name: REPO });
    expect(await open()).toMatchObject({ commit: undefined, failure: undefined });
    github.commit(REPO, { "AGENTS.md": "Main" });
    github.commit(REPO, { "AGENTS.md": "Next" }, { branch: "release/next" });
    expect(await bodies({ branch: "release/next" })).toEqual(["Next"]);
    expect(await bodies({ branch: "deleted" })).toEqual(["Main"]);
  });

  it("keep their bytes, so UTF-16 is read", async () => {
    github.commit(REPO, { "AGENTS.md": Buffer.from("\uFEFFCafé\r\nau lait", "utf16le") });
    expect(await bodies()).toEqual(["Café\nau lait"]);
  });

  it("are found through links to files and folders, but not outside the repository", async () => {
    github.commit(REPO, {
      "docs/rules.md": "Linked",
      "AGENTS.md": { link: "docs/rules.md" },
      ".github/copilot-instructions.md": { link: "../../docs/rules.md" },
      "src/AGENTS.md": { link: "/docs/rules.md" },
      ".github/skills": { link: "../.claude/skills/" },
      ".claude/skills/deploy/SKILL.md": SKILL,
      ".claude/skills/deploy/scripts/run.sh": "echo",
    });
    const source = await open();
    expect(await source.load("instructions")).toMatchObject({
      instructions: [{ path: "AGENTS.md", body: "Linked" }],
      refused: [{ reason: expect.stringContaining("symbolic link") }, { path: "src/AGENTS.md" }],
    });
    expect((await source.load("skill")).skills).toMatchObject([{ name: "deploy" }]);
    expect(source.list(".github/skills/deploy/scripts")).toEqual([
      { path: ".github/skills/deploy/scripts/run.sh", size: 4, isExecutable: false },
    ]);
    await expect(source.read("docs/rules.md")).rejects.toMatchObject({ code: "not_found" });
  });

  it("of the root and `.github` are found when GitHub truncates the tree", async () => {
    github.addRepo({ name: REPO }).maxTreeEntries = 1;
    github.commit(REPO, {
      ".a": "",
      "AGENTS.md": "One",
      "src/AGENTS.md": "Lost",
      ".github/copilot-instructions.md": "Two",
    });
    expect([await bodies(), (await open()).isComplete]).toEqual([["Two", "One"], false]);
  });

  it.each([
    ["one is too large", prompts(2, (at) => "x".repeat(at === 0 ? 300_000 : 1)), 1, "over 256 KB"],
    ["there are too many", prompts(101, () => "Same"), 100, "Only 100 files"],
    ["they are too large together", prompts(5, () => "x".repeat(250_000)), 4, "1 MB"],
  ])("are refused if %s", async (_, files, loaded, words) => {
    github.commit(REPO, files);
    const { prompts, refused } = await (await open()).load("prompt");
    expect([prompts.length, refused]).toMatchObject([
      loaded,
      [{ of: "prompt", reason: expect.stringContaining(words) }],
    ]);
  });
});
