import type { HttpReply } from "../http.ts";
import { paged } from "./paging.ts";
import { headOf } from "./pull-state.ts";
import {
  errorReply,
  notFound,
  repoRoute,
  type GitHubBackend,
  type GitHubRoute,
  type GitHubRouteContext,
} from "./route.ts";
import { pullsOf, type FakeCheck, type FakeIssue, type FakeRepo, type FakeStatus } from "./state.ts";

type Permission = NonNullable<FakeRepo["withheld"]>[number];
type CheckRun = FakeCheck & { id: number };

/** Check runs, commit statuses and Actions. A commit's jobs form one workflow run, which has the id of the first. */
export const checks: GitHubRoute[] = [
  ciRoute("checks", "/commits/(?<sha>\\w+)/check-runs", (context, repo) => {
    const { sha = "" } = context.params;
    return wrapped(context, "check_runs", runsAt(context, repo, sha), (run) => checkRunJson(context, repo, sha, run));
  }),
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
    const statuses = statusesAt(context, repo, context.params.sha ?? "");
    return wrapped(context, "statuses", statuses, statusJson);
  }),
  ciRoute("actions", "/actions/runs", (context, repo) => {
    const commit = context.call.query.get("head_sha") ?? "";
    const [first] = allRunsAt(context, repo, commit).filter(isJob);
    const jobs = runsAt(context, repo, commit).filter(isJob);
    const isRunning = jobs.some(({ conclusion }) => !conclusion);
    const outcome = jobs.some(({ conclusion }) => conclusion === "failure") ? "failure" : "success";
    return wrapped(context, "workflow_runs", first ? [first] : [], ({ id, name }) => ({
      id,
      workflow_id: 1,
      event: "pull_request",
      head_sha: commit,
      status: isRunning ? "in_progress" : "completed",
      conclusion: isRunning ? null : outcome,
      run_attempt: allRunsAt(context, repo, commit).filter((run) => run.name === name).length,
    }));
  }),
  ciRoute("actions", "/actions/runs/(?<run>\\d+)/jobs", (context, repo) => {
    const isFirst = ({ id }: CheckRun): boolean => id === Number(context.params.run);
    const pull = pullsOf(repo).find((each) => runsOf(each).some(isFirst));
    const commit = pull ? headOf(context, repo, pull) : repo.checkRuns.find(isFirst)?.commit;
    if (!commit) return notFound;
    return wrapped(context, "jobs", runsAt(context, repo, commit).filter(isJob), (job) => jobJson(context, repo, job));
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

export function checkRunJson(backend: GitHubBackend, repo: FakeRepo, commit: string, run: CheckRun): object {
  return {
    ...jobJson(backend, repo, run),
    head_sha: commit,
    app: { slug: isJob(run) ? "github-actions" : "other-ci" },
    output: { title: null, summary: run.summary ?? null, annotations_count: run.annotations?.length ?? 0 },
  };
}

export function statusJson({ id, context, state, description }: FakeStatus & { id: number }): object {
  return { id, context, state, description: description ?? null, target_url: null };
}

function isJob({ log }: CheckRun): boolean {
  return log !== undefined;
}

function pullsAt(backend: GitHubBackend, repo: FakeRepo, commit: string): FakeIssue[] {
  return pullsOf(repo).filter((pull) => (pull.checks ?? pull.statuses) && headOf(backend, repo, pull) === commit);
}

function allRunsAt(backend: GitHubBackend, repo: FakeRepo, commit: string): CheckRun[] {
  return [...pullsAt(backend, repo, commit).flatMap(runsOf), ...repo.checkRuns.filter((run) => run.commit === commit)];
}

/** GitHub lists only the latest run of each name, unless it is asked for all. */
function runsAt(backend: GitHubBackend, repo: FakeRepo, commit: string): CheckRun[] {
  return [...new Map(allRunsAt(backend, repo, commit).map((run) => [run.name, run])).values()];
}

function statusesAt(backend: GitHubBackend, repo: FakeRepo, commit: string): (FakeStatus & { id: number })[] {
  const ofPulls = pullsAt(backend, repo, commit).flatMap((pull) => pull.statuses ?? []);
  const all = [
    ...ofPulls.map((status, index) => ({ ...status, id: index + 1 })),
    ...repo.statuses.filter((status) => status.commit === commit),
  ];
  return [...new Map(all.map((status) => [status.context, status])).values()];
}

function runsOf(pull: FakeIssue): CheckRun[] {
  return (pull.checks ?? []).map((check, index) => ({ ...check, id: pull.id * 1000 + index }));
}

function findRun(repos: FakeRepo[], id: string | undefined): CheckRun | undefined {
  return repos
    .flatMap((repo) => [...pullsOf(repo).flatMap(runsOf), ...repo.checkRuns])
    .find((run) => run.id === Number(id));
}

function jobJson({ site }: GitHubBackend, repo: FakeRepo, { id, name, conclusion }: CheckRun): object {
  const status = conclusion ? "completed" : "in_progress";
  return { id, name, status, conclusion, html_url: `${site.web}/${repo.name}/runs/${id}` };
}

function wrapped<T>(context: GitHubRouteContext, field: string, items: T[], toJson: (item: T) => object): HttpReply {
  const { headers, json } = paged(context, items, toJson);
  return { headers, json: { total_count: items.length, [field]: json } };
}
