import { inlineCode, JumpseatError } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { verifyDigest } from "../checks/stale-verdict.ts";
import { verify, type CheckPorts } from "../checks/verify.ts";
import { reportEnvironment } from "../environment/describe.ts";
import { discover } from "../environment/discover.ts";
import { tryDiscovery, type TrialPorts } from "../environment/trial.ts";
import { beginLint } from "../lint/index.ts";
import { buildTargetOf, patchKey, type FleetProgress } from "../progress.ts";
import { checkoutBase, initialProgress, type CheckoutPorts } from "../start.ts";
import { withStep } from "../step.ts";
import { withWorktree } from "../worktrees.ts";

/**
 * Plans `fleet lint`: runs the linter and its autofix, and splits the remaining problems into tracks. The autofix's
 * patch, if any, is recorded as track 1, already passed.
 */
export async function planLintFleet(
  context: CheckoutPorts & CheckPorts & TrialPorts,
  repoName?: string,
): Promise<FleetProgress> {
  const { origin, files: checkout } = await checkoutBase(context, repoName);
  const discovery = await discover(context, origin.repo, checkout);
  await tryDiscovery(context, { origin, discovery });
  const buildTarget = buildTargetOf(context, { origin, discovery });
  const { commands } = buildTarget;
  const { lint } = commands;
  if (!lint) {
    const hint = "Its operator can add `lint: { command: npx eslint . --format json }` under `repos` in jumpseat.yml.";
    const cause = `Jumpseat knows no linter for ${inlineCode(origin.repo.name)} that can run here. ${hint}`;
    throw new JumpseatError("settings", paragraphs(cause, ...reportEnvironment(commands, discovery).data.notes));
  }
  const { state, autofix, plan } = await withStep(context, "Linting", () =>
    withWorktree(context, buildTarget, [], (worktree) => beginLint(worktree, lint)),
  );
  const progress = { ...initialProgress(origin, "Clear the lint backlog", plan), lint: state, discovery };
  // With nothing to do, there is nothing to approve.
  if (!autofix.patch) return { ...progress, approved: plan.tracks.length === 0 };

  // Verify the autofix now. Every batch starts from this patch, and would otherwise fail for whatever it breaks.
  const checked = commands.verify
    ? await withWorktree(context, buildTarget, [autofix.patch], (worktree) => verify(context, buildTarget, worktree))
    : { verdict: "none" as const };
  if ("failureReason" in checked) {
    const hint = "Its operator can narrow or remove `lint.fix` in jumpseat.yml.";
    const cause = `Nothing was pushed. After the linter's own fix, ${checked.failureReason}`;
    throw new JumpseatError("settings", paragraphs(cause, hint));
  }
  await context.kv.set(patchKey(context.id), autofix.patch);
  const files = autofix.files.map(({ path }) => path);
  const title = "Apply the linter's own fixes";
  const tracks = [{ number: 1, title, objective: title, paths: files, after: [] }, ...plan.tracks];
  const work = {
    summary: "",
    files,
    patch: context.id,
    ...checked,
    verifiedWith: verifyDigest(buildTarget),
    base: origin.commit,
  };
  return { ...progress, plan: { ...plan, tracks }, from: 2, results: { 1: { state: "passed", work } } };
}
