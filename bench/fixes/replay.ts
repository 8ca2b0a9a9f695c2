import { API_TOKEN, apiOf } from "../../test/support/api.ts";
import { bash, isRepair, isWriter, NO_WRITE_UP } from "../../test/support/fleet.ts";
import { refusingProxy } from "../../test/support/loopback.ts";
import { World } from "../../test/support/world.ts";
import { git, type KnownFix } from "./known-fix.ts";
import { workerEnvironment } from "./worker-environment.ts";

/** What became of one known fix. */
export type Replay = Awaited<ReturnType<typeof replay>>;

/**
 * Serves the repository as it was before the fix, and has a scripted agent apply the fix under `fix`. A second `fix`,
 * whose agent changes nothing, then shows how long the way to the agent is once the environment is cached.
 */
export async function replay(fix: KnownFix) {
  const repo = `bench/${fix.name}`;
  const world = await World.create({ env: { ...workerEnvironment(), JUMPSEAT_API_TOKEN: API_TOKEN } });
  try {
    const served = world.github.gitDir(repo);
    git(fix.gitDir, "push", "--quiet", "--no-verify", served, `${fix.parent}:refs/heads/main`);
    world.github.addIssue(repo, { number: 1, title: fix.subject, body: "Please fix this, and add a test." });
    world.github.addIssue(repo, { number: 2, title: "Is anything else wrong?", body: "Fix it if so." });
    await world.start();
    // The runtime's first session is slow, which would count in favour of the second `fix`.
    await timedRun(world, `summarize ${repo}#1`, () => "A bug.\n\n**Recommended action:** Fix it.");

    const first = await timedRun(world, `fix ${repo}#1`, applying(fix.patch));
    const second = await timedRun(world, `fix ${repo}#2`, () => "Nothing else is wrong.");
    const [pull] = world.github.pulls(repo);
    const isExact = pull && treeOf(served, pull.head) === treeOf(fix.gitDir, fix.commit);
    // An install from a registry other than npm's is refused, which is a result and not a fault of the benchmark.
    const wasRefused = refusingProxy.refused.splice(0).length > 0;
    return { fix, first, second, pull, isExact, wasRefused };
  } finally {
    await world.close();
  }
}

const treeOf = (gitDir: string, revision: string) => git(gitDir, "rev-parse", `${revision}^{tree}`);

/** An agent that applies the patch, and has no second idea if its work is refused. */
const applying = (patch: string) => (request) =>
  isRepair(request) || request.toolResults.length > 0
    ? "I fixed the bug, and added a regression test."
    : bash(`git apply <<'END_OF_PATCH'\n${patch}END_OF_PATCH`);

/** Runs a command to its end. `msToAgent` is the time until its first model request, if it made one. */
async function timedRun(world: World, command: string, script) {
  const api = apiOf(world);
  const began = performance.now();
  let msToAgent: number | undefined;
  world.model.script = (request) => {
    msToAgent ??= performance.now() - began;
    return isWriter(request) ? NO_WRITE_UP : script(request);
  };
  const { id } = await api.start(command);
  await (await api.raw(`/runs/${id}/events`)).text();
  const ms = performance.now() - began;
  const { status, text, data, error } = await api.read(id);
  return { status, text: error?.message ?? text, data, ms, msToAgent };
}
