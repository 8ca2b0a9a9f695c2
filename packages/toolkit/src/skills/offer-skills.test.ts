import { startGitHub } from "@jumpseat/fakes";
import { connectGitHub } from "@jumpseat/github";
import { afterEach, beforeEach, expect, it } from "vitest";
import { memoryStore } from "../../../../test/support/task-runner.ts";
import { offerSkills } from "./offer-skills.ts";
import { listSkills } from "./skill-list.ts";

const REPO = "acme/shop";
const skill = (more = "") => `---\ndescription: Deploys\n${more}---\nRun it.`;

let github;
beforeEach(async () => {
  github = await startGitHub();
  github.commit(REPO, {
    "secret.md": "Outside",
    ".github/skills/deploy/SKILL.md": skill(),
    ".github/skills/deploy/references/hosts.md": "one\r\ntwo\r\n",
    ".github/skills/deploy/scripts/go.sh": "echo go",
    ".github/skills/deploy-prod/SKILL.md": skill("disable-model-invocation: true\n"),
    ".github/skills/broken/SKILL.md": "No description",
  });
});
afterEach(() => github.close());

async function offer(request = {}) {
  const { signal } = new AbortController();
  const identity = async () => ({ token: async () => github.serviceToken });
  const reasons = {};
  const ports = {
    github: connectGitHub(github.env().GITHUB_API_URL, identity, { signal }),
    kv: memoryStore(),
    agent: { requestLimit: async () => Infinity },
    emit: ({ customizations }) =>
      customizations.forEach(({ path, skipped }) => (reasons[path.split("/")[2]] = skipped)),
    signal,
  };
  const { text, tools } = await offerSkills(ports, { repo: REPO, ...request });
  return { text, reasons, load: (args) => tools[0].run({ name: "deploy", ...args }) };
}

it("offers descriptions, loads a skill and its files, and records what was used", async () => {
  const { text, reasons, load } = await offer();
  expect(text).toMatch(/\n\n- deploy: Deploys$/);
  expect(reasons.deploy).toContain("did not load it");
  expect(await load({ name: "Deploy" })).toMatch(/Run it\.[^]*references\/hosts\.md\nscripts\/go\.sh[^]*no sandbox/);
  expect(await load({ file: "./references/hosts.md", start_line: 2 })).toMatch(/\]\ntwo$/);
  expect(await load({ file: ".github/skills/deploy/scripts/go.sh" })).toContain("echo go");
  expect(reasons).toEqual({
    deploy: undefined,
    "deploy-prod": expect.stringContaining("disable-model-invocation"),
    broken: expect.stringContaining("no `description`"),
  });
});

it("reads nothing outside the skill's folder", async () => {
  const { load } = await offer();
  const paths = ["../../../secret.md", "../deploy-prod/SKILL.md", "/secret.md", "scripts/../../deploy-prod/SKILL.md"];
  for (const file of paths) await expect(load({ file })).rejects.toThrow("not in the skill's folder");
  await expect(load({ file: ".github/skills/deploy-prod/SKILL.md" })).rejects.toMatchObject({ code: "not_found" });
});

it("offers a skill with disable-model-invocation only if the requester names it", async () => {
  await expect((await offer()).load({ name: "deploy-prod" })).rejects.toThrow("There are: deploy.");
  expect(await (await offer({ asked: "run /deploy-prod." })).load({ name: "deploy-prod" })).toContain("Run it.");
});

it.each([
  [2000, [505, 505, 505]],
  [700, [205, 205, 205]],
  [250, [105, 105]],
  [50, []],
])("shortens descriptions before it leaves out skills, within %i characters", (limit, lengths) => {
  const skills = ["a", "b", "c"].map((name) => ({ name, description: "x".repeat(500) }));
  expect(listSkills(skills, limit).map(({ length }) => length)).toEqual(lengths);
});
