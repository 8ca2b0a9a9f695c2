import { describe, expect, it } from "vitest";
import { useRepository } from "../../../../test/support/repository.ts";
import { sh } from "../../../../test/support/worktrees.ts";
import { buildTargetOf } from "../progress.ts";
import { withWorktree } from "../worktrees.ts";
import { reportEnvironment } from "./describe.ts";
import { discover } from "./discover.ts";
import { tryDiscovery } from "./trial.ts";

const STEPS = ".github/workflows/copilot-setup-steps.yml";
const pkg = (scripts, rest = {}) => ({ "package.json": JSON.stringify({ scripts, ...rest }) });
const workflow = (steps) => ({ [STEPS]: JSON.stringify({ jobs: { "copilot-setup-steps": { steps } } }) });
const repository = useRepository();

async function tried(files, { configured = {}, objective = "" } = {}) {
  const { origin, context: ports } = repository(files);
  const context = { ...ports, askedAt: 1, settings: { repoCommandsOf: () => configured } };
  const discovery = await discover(context, origin.repo, await context.workspace.checkout(origin.repo));
  const work = { origin, discovery, plan: { objective, tracks: [] } };
  await tryDiscovery(context, work);
  const target = buildTargetOf(context, work);
  const { commands } = target;
  return { commands, ...reportEnvironment(commands, discovery), use: (run) => withWorktree(context, target, [], run) };
}

describe("detected commands", { timeout: 60_000 }, () => {
  it.each([
    ["Fix the total", ["a.js"]],
    ["Add a lock file", ["a.js", "package-lock.json"]],
  ])("run, and %j changes only %j", async (objective, changed) => {
    const { commands, use } = await tried(pkg({ test: "node -p 6*7" }), { objective });
    await use(async (tree) => {
      expect(await sh(tree, commands.verify)).toContain("42");
      await sh(tree, "mkdir -p node_modules; touch a.js node_modules/b.js package-lock.json");
      expect((await tree.changes()).files.map(({ path }) => path)).toEqual(changed);
    });
  });

  it("are dropped if the install fails, but an operator's `verify` is kept", async () => {
    const files = pkg({ test: "jest", postinstall: "echo Needs $((6*7)); exit 1" });
    const { commands, markdown } = await tried(files);
    expect(commands).toMatchObject({ setup: undefined, verify: undefined });
    expect(markdown).toMatch(/detected install failed[^]*Needs 42/);
    expect((await tried(files, { configured: { verify: "true" } })).commands.verify).toBe("true");
  });

  it("name a missing toolchain and another Node, unless `setup` installs the toolchain", async () => {
    const files = { ...pkg({ test: "jest" }, { engines: { node: "<4" } }), "bun.lock": "" };
    const { commands, markdown } = await tried(files);
    expect(commands.verify).toBeUndefined();
    expect(markdown).toMatch(/`bun` is missing.*`path`[^]*on Node \d+.*asks for `<4`/);
    const configured = { setup: "mkdir ~/bin; ln -s /bin/true ~/bin/bun" };
    expect((await tried(files, { configured })).commands.verify).toBe("bun run test");
  });

  it("come from the default branch, whatever branch the work is on", async () => {
    const { context, origin } = repository({ Makefile: "check:\n" });
    const { projects } = await discover(context, origin.repo, { branch: "jumpseat/fix" });
    expect(projects).toMatchObject([{ verify: "make check" }]);
  });
});

describe("copilot-setup-steps.yml", { timeout: 60_000 }, () => {
  it("runs the steps that can run, and names the others", async () => {
    const text = `\ufeffenv: { A: 1, B: outer }
jobs:
  copilot-setup-steps:
    defaults: { run: { working-directory: web } }
    steps:
      - uses: actions/checkout@v4
      - uses: acme/tools@v1
      - { name: Libraries, run: sudo apt-get install -y libvips }
      - { name: Log in, run: "./login \${{ secrets.TOKEN }}" }
      - { if: "github.event_name == 'push'", run: exit 1 }
      - { run: exit 1, continue-on-error: true }
      - run: echo C=passed >> "$GITHUB_ENV"
      - env: { B: "it's $HOME", ROOT: "\${{ github.workspace }}", TOKEN: "\${{ secrets.TOKEN }}" }
        run: |
          cd ..
          echo "$A \${{ env.A }} $B $C [$TOKEN] \${OLDPWD#$ROOT}" > seen
`;
    const { use, data, markdown } = await tried({ [STEPS]: text.replaceAll("\n", "\r\n"), "web/a": "" });
    expect(await use((tree) => sh(tree, "cat seen"))).toBe("1 1 it's $HOME passed [] /web");
    expect(data.setup.source).toBe("setup_steps");
    expect(markdown).toMatch(
      /`acme\/tools@v1` \(an action\), `Libraries` \(needs root.*`Log in`.*condition[^]*`TOKEN`/,
    );
  });

  it.each([
    ["fails", workflow([{ run: "false\necho never" }]), /steps of copilot-setup-steps.yml failed/],
    ["has no step to run", workflow([{ run: "apt install jq" }]), /left out: `apt install jq`/],
    ["is broken", { [STEPS]: "jobs: [" }, /is not valid YAML/],
  ])("gives way to detection if it %s", async (_, steps, note) => {
    const { commands, markdown } = await tried({ ...steps, ...pkg({ test: "jest" }) });
    expect(commands.sources).toMatchObject({ setup: "detected", verify: "detected" });
    expect(markdown).toMatch(note);
  });

  it("can enable Corepack, and install its own pnpm over the one that is provided", async () => {
    const { data, use } = await tried({
      ...workflow([
        { run: "corepack enable" },
        { run: "npm install -g --offline --install-links ./vendor/pnpm" },
        { run: "pnpm i" },
      ]),
      "package.json": JSON.stringify({ packageManager: "pnpm@9.0.0", scripts: { test: "jest" } }),
      "vendor/pnpm/package.json": JSON.stringify({ name: "pnpm", version: "9.0.0", bin: "own" }),
      "vendor/pnpm/own": "#!/bin/sh\necho own pnpm",
    });
    expect(data).toMatchObject({ setup: { source: "setup_steps" }, notes: [] });
    expect(await use((tree) => sh(tree, "pnpm"))).toBe("own pnpm");
  });

  it("gives way to jumpseat.yml", async () => {
    const { commands, data } = await tried(workflow([{ run: "sudo true" }, { run: "ls" }]), {
      configured: { setup: "true" },
    });
    expect([commands.setup, data.notes]).toEqual(["true", []]);
  });
});
