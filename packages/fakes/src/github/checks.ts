import type { HttpReply } from "../http.ts";
import { headOf } from "./payloads.ts";
import { paged } from "./paging.ts";
import { errorReply, notFound, repoRoute, type GitHubRoute, type GitHubRouteContext } from "./route.ts";
import type { FakeCheck, FakeIssue, FakeRepo } from "./state.ts";

type Permission = NonNullable<FakeRepo["withheld"]>[number];
type CheckRun = FakeCheck & { id: number };

/** Check runs, commit statuses and Actions. Each pull request has one workflow run, which has the pull request's id. */
export const checks: GitHubRoute[] = [
  ciRoute("checks", "/commits/(?<sha>\\w+)/check-runs", (context, repo) =>
    wrapped(context, "check_runs", pullsAt(context, repo, context.params.sha).flatMap(runsOf), (run) => ({
      ...jobJson(context, repo, run),
      app: { slug: run.log === undefined ? "other-ci" : "github-actions" },
      output: { title: null, summary: run.summary ?? null, annotations_count: run.annotations?.length ?? 0 },
    })),
  ),
  ciRoute("checks", "/check-runs/(?<run>\\d+)/annotations", (context, repo) =>
    paged(context, findRun([repo], context.params.run)?.annotations ?? [], ({ path, line, message }) => ({
      path,
      start_line: line,
      end_line: line,
      annotation_level: "failure",
      message,
    })),
  ),
  ciRoute("statuses", "/commits/(?<sha>\\w+)/status", (context, repo) => {
    const statuses = pullsAt(context, repo, context.params.sha).flatMap((pull) => pull.statuses ?? []);
    return wrapped(context, "statuses", statuses, (status) => ({
      id: statuses.indexOf(status) + 1,
      description: null,
      target_url: null,
      ...status,
    }));
  }),
  ciRoute("actions", "/actions/runs", (context, repo) =>
    wrapped(context, "workflow_runs", pullsAt(context, repo, context.call.query.get("head_sha")), ({ id }) => ({
      id,
      workflow_id: 1,
      event: "pull_request",
    })),
  ),
  ciRoute("actions", "/actions/runs/(?<run>\\d+)/jobs", (context, repo) => {
    const runs = [...repo.issues.values()].filter(({ id }) => id === Number(context.params.run)).flatMap(runsOf);
    const jobs = runs.filter(({ log }) => log !== undefined);
    return wrapped(context, "jobs", jobs, (job) => jobJson(context, repo, job));
  }),
  ciRoute("actions", "/actions/jobs/(?<run>\\d+)/logs", ({ site, params, user }, repo) => {
    if (!user) return errorReply(403, "Must have admin rights to Repository.");
    const run = findRun([repo], params.run);
    if (run?.log === undefined) return notFound;
    if (run.log === null) return errorReply(410, "Gone");
    return { status: 302, headers: { location: `${site.web}/log-storage/${run.id}?sig=signed` } };
  }),
  {
    method: "GET",
    path: /^\/log-storage\/(?<run>\d+)$/,
    ownAuthentication: true,
    // This plays the storage host, which refuses a request that has credentials besides the URL's signature.
    handle: ({ call, state, params }) =>
      call.token ? { status: 401 } : { body: findRun(state.repos, params.run)?.log ?? "" },
  },
];

function ciRoute(
  permission: Permission,
  below: string,
  handle: (context: GitHubRouteContext, repo: FakeRepo) => HttpReply,
): GitHubRoute {
  return repoRoute("GET", below, (context, repo) =>
    repo.withheld?.includes(permission)
      ? errorReply(403, "Resource not accessible by integration")
      : handle(context, repo),
  );
}

function pullsAt({ git }: GitHubRouteContext, repo: FakeRepo, sha: string | null | undefined): FakeIssue[] {
  return [...repo.issues.values()].filter(
    (pull) => pull.files && headOf(repo, pull, (name) => git.tip(repo, name)) === sha,
  );
}

function runsOf(pull: FakeIssue): CheckRun[] {
  return (pull.checks ?? []).map((check, index) => ({ ...check, id: pull.id * 1000 + index }));
}

function findRun(repos: FakeRepo[], id: string | undefined): CheckRun | undefined {
  return repos.flatMap(({ issues }) => [...issues.values()].flatMap(runsOf)).find((run) => run.id === Number(id));
}

function jobJson({ site }: GitHubRouteContext, repo: FakeRepo, { id, name, conclusion }: CheckRun): object {
  const status = conclusion ? "completed" : "in_progress";
  return { id, name, status, conclusion, html_url: `${site.web}/${repo.name}/runs/${id}` };
}

function wrapped<T>(context: GitHubRouteContext, field: string, items: T[], toJson: (item: T) => object): HttpReply {
  const { headers, json } = paged(context, items, toJson);
  return { headers, json: { total_count: items.length, [field]: json } };
}
