import { z } from "zod";
import type { HttpReply } from "../http.ts";
import { mentionsIn } from "./comments.ts";
import { paged } from "./paging.ts";
import { notFound, repoRoute, type GitHubRoute } from "./route.ts";
import { pullJson } from "./pull-state.ts";
import { nextNumber, pullsOf, sameName, type FakeIssue } from "./state.ts";
import { writeRoute } from "./writes.ts";

export type FakePull = Pick<FakeIssue, "number" | "title" | "body" | "draft" | "state" | "user" | "head" | "base">;

const body = z.string().max(65_536).optional();
const title = z.string().min(1).max(256);
const newSchema = z.object({ title, body, head: z.string(), base: z.string(), draft: z.boolean().default(false) });
const editSchema = z.object({ title: title.optional(), body });

/** Routes to create and edit pull requests, and the list that is used to find an existing one. */
export const pullWrites: GitHubRoute[] = [
  repoRoute("GET", "/pulls", (context, repo) => {
    const { state = "open", head = "" } = Object.fromEntries(context.call.query);
    // Like GitHub, it ignores a `head` that names no owner.
    const [owner = "", branch] = head.split(":");
    const ownerOf = ({ fork = repo.name }: FakeIssue): string => fork?.split("/")[0] ?? "";
    const found = pullsOf(repo)
      .filter((pull) => state === "all" || pull.state === state)
      .filter((pull) => branch === undefined || (sameName(owner, ownerOf(pull)) && pull.head === branch));
    return paged(context, found.reverse(), (pull) => pullJson(context, repo, pull));
  }),
  writeRoute("POST", "/pulls", (context, repo, user, input) => {
    const { state, git } = context;
    const { data } = newSchema.safeParse(input);
    if (!data) return invalid({ code: "invalid" });
    const { head, base } = data;
    const field = (["base", "head"] as const).find((name) => !git.tip(repo, data[name]));
    if (field) return invalid({ field, code: "invalid" });
    if (pullsOf(repo).some((pull) => pull.state === "open" && !pull.fork && pull.head === head && pull.base === base))
      return invalid({ code: "custom", message: `A pull request already exists for ${head}.` });
    if (!git.isAhead(repo, head, base))
      return invalid({ code: "custom", message: `No commits between ${base} and ${head}` });
    if (data.draft && repo.drafts === false)
      return invalid({ code: "custom", message: "Draft pull requests are not supported in this repository." });
    const pull = state.addIssue(repo.name, { ...data, number: nextNumber(repo), user, files: [], hasRealDiff: true });
    state.pings.push(...mentionsIn(`${data.title}\n\n${data.body ?? ""}`));
    return { status: 201, json: pullJson(context, repo, pull) };
  }),
  writeRoute("PATCH", "/pulls/(?<number>\\d+)", (context, repo, _user, input) => {
    const pull = repo.issues.get(Number(context.params.number));
    if (!pull?.files) return notFound;
    const { data } = editSchema.safeParse(input);
    if (!data) return invalid({ code: "invalid" });
    context.state.pings.push(...mentionsIn(data.body ?? ""));
    return { json: pullJson(context, repo, context.state.editIssue(repo.name, pull.number, data)) };
  }),
];

function invalid(error: { code: string; field?: string; message?: string }): HttpReply {
  return { status: 422, json: { message: "Validation Failed", errors: [{ resource: "PullRequest", ...error }] } };
}
