/** Finds what keeps a plain push off a branch. Its `protected` field does not tell: any rule at all sets that. */
import type { PushBlock } from "@jumpseat/core";
import { z } from "zod";
import type { RestClient } from "../api/rest.ts";
import { encodeBranch, unlessHidden } from "./pull-status.ts";

/** By the type of a ruleset's rule. The other types allow a push, or judge it by its content. */
const BLOCKS: Partial<Record<string, PushBlock>> = {
  pull_request: "pull_request",
  merge_queue: "pull_request",
  workflows: "pull_request",
  required_status_checks: "checks",
  required_deployments: "checks",
  update: "locked",
  required_signatures: "signatures",
};

const ruleSchema = z.object({ type: z.string(), ruleset_id: z.number().optional() });
const rulesetSchema = z.object({ current_user_can_bypass: z.string().optional() });
const checksSchema = z.object({ enforcement_level: z.string().optional(), contexts: z.array(z.string()).optional() });
const branchSchema = z.object({
  protection: z.object({ enabled: z.boolean().optional(), required_status_checks: checksSchema.nullish() }).nullish(),
});
const protectionSchema = z.object({
  required_pull_request_reviews: z.object({}).nullish(),
  lock_branch: z.object({ enabled: z.boolean().optional() }).nullish(),
});

export async function readPushBlock(rest: RestClient, repo: string, branch: string): Promise<PushBlock | undefined> {
  const blocks = await Promise.all([fromRulesets(rest, repo, branch), fromBranchProtection(rest, repo, branch)]);
  return blocks.find(Boolean);
}

async function fromRulesets(rest: RestClient, repo: string, branch: string): Promise<PushBlock | undefined> {
  const rules = await unlessHidden(rest.all(`/repos/${repo}/rules/branches/${encodeBranch(branch)}`, ruleSchema));
  for (const { type, ruleset_id: id } of rules ?? []) {
    const block = BLOCKS[type];
    // These hold even for an account that may bypass them, because that push would skip a review or a check.
    if (block === "pull_request" || block === "checks") return block;
    if (!block || id === undefined) continue;
    const ruleset = await unlessHidden(rest.get(`/repos/${repo}/rulesets/${id}`, rulesetSchema));
    if (["never", "pull_requests_only"].includes(ruleset?.current_user_can_bypass ?? "")) return block;
  }
  return undefined;
}

/** Of a classic branch protection, only the required checks are shown to an account that is not an admin. */
async function fromBranchProtection(rest: RestClient, repo: string, branch: string): Promise<PushBlock | undefined> {
  const path = `/repos/${repo}/branches/${encodeBranch(branch)}`;
  const summary = (await unlessHidden(rest.get(path, branchSchema)))?.protection;
  if (!summary || summary.enabled === false) return undefined;
  const checks = summary.required_status_checks;
  if (checks?.contexts?.length && checks.enforcement_level !== "off") return "checks";
  const protection = await unlessHidden(rest.get(`${path}/protection`, protectionSchema));
  if (protection?.required_pull_request_reviews) return "pull_request";
  return protection?.lock_branch?.enabled ? "locked" : undefined;
}
