import { paged } from "./paging.ts";
import { errorReply, notFound, repoRoute, type GitHubRoute } from "./route.ts";
import type { FakeRepo } from "./state.ts";

/** A branch, its classic protection and its rulesets. They are reported, and not enforced on a push. */
export const branches: GitHubRoute[] = [
  repoRoute("GET", "/branches/(?<branch>.+)/protection", ({ params, user }, repo) => {
    const protection = repo.protections?.[decodeURIComponent(params.branch ?? "")];
    if (!user || !protection?.admins?.includes(user.login)) return errorReply(404, "Not Found");
    const reviews = protection.requiresPull && {
      required_pull_request_reviews: { required_approving_review_count: 1 },
    };
    return { json: { ...reviews, lock_branch: { enabled: protection.isLocked ?? false } } };
  }),
  repoRoute("GET", "/branches/(?<branch>.+)", ({ git, params }, repo) => {
    const name = decodeURIComponent(params.branch ?? "");
    const sha = git.tip(repo, name);
    if (!sha) return notFound;
    const classic = repo.protections?.[name];
    const contexts = classic?.checks ?? [];
    const protection = {
      enabled: classic !== undefined,
      required_status_checks: { enforcement_level: contexts.length > 0 ? "non_admins" : "off", contexts },
    };
    const isProtected = protection.enabled || rulesOf(repo, name).length > 0;
    return { json: { name, commit: { sha }, protected: isProtected, protection } };
  }),
  repoRoute("GET", "/rules/branches/(?<branch>.+)", (context, repo) =>
    paged(context, rulesOf(repo, decodeURIComponent(context.params.branch ?? "")), (rule) => rule),
  ),
  repoRoute("GET", "/rulesets/(?<ruleset>\\d+)", ({ params, user }, repo) => {
    const id = Number(params.ruleset);
    const ruleset = repo.rulesets?.[id - 1];
    if (!ruleset) return notFound;
    const bypass = user && ruleset.bypassers?.includes(user.login) ? "always" : "never";
    return { json: { id, name: `Ruleset ${id}`, enforcement: "active", current_user_can_bypass: bypass } };
  }),
];

function rulesOf({ name, rulesets = [] }: FakeRepo, branch: string): object[] {
  return rulesets.flatMap(({ rules, branch: only = branch }, at) => {
    const source = { ruleset_source_type: "Repository", ruleset_source: name, ruleset_id: at + 1 };
    return only === branch ? rules.map((type) => ({ type, ...source })) : [];
  });
}
