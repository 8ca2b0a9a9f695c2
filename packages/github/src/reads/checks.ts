import { clip, count, hasCode, JumpseatError, type Check, type CheckOptions, type CheckReport } from "@jumpseat/core";
import { z } from "zod";
import { explainFailure, rateLimitWait, statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";
import { JobLog } from "./job-log.ts";

const PAGE_SIZE = 100;
const MAX_PAGES = 10;
const MAX_WORKFLOWS = 10;
const MAX_DETAILED = 5;
const MAX_ANNOTATIONS = 10;

const OUTCOMES: Partial<Record<string, Check["outcome"]>> = {
  success: "passed",
  neutral: "skipped",
  skipped: "skipped",
  pending: "pending",
};

/** A check run, or an Actions job, which has the id of its check run and no `output` or `app`. */
const runSchema = z.object({
  id: z.number(),
  name: z.string(),
  status: z.string(),
  conclusion: z.string().nullish(),
  html_url: z.string().nullish(),
  output: z
    .object({ title: z.string().nullish(), summary: z.string().nullish(), annotations_count: z.number().optional() })
    .nullish(),
  app: z.object({ slug: z.string().optional() }).nullish(),
});
type CheckRun = z.infer<typeof runSchema>;

const statusSchema = z
  .object({
    id: z.number(),
    context: z.string(),
    state: z.string(),
    description: z.string().nullish(),
    target_url: z.string().nullish(),
  })
  .transform(({ id, context, state, description, target_url }): Check => ({
    id: `status:${id}`,
    name: context,
    state,
    outcome: OUTCOMES[state] ?? "failed",
    summary: description ?? undefined,
    url: target_url ?? undefined,
  }));

const annotationSchema = z.object({
  path: z.string(),
  start_line: z.number(),
  annotation_level: z.string().nullish(),
  message: z.string().nullish(),
});

/** Reads the checks of a commit. A part that cannot be read becomes a gap, and the rest is returned. */
export async function readChecks(
  rest: RestClient,
  repo: string,
  commit: string,
  { logs = true }: CheckOptions = {},
): Promise<CheckReport> {
  if (!/^[\da-f]{7,64}$/i.test(commit)) throw new JumpseatError("usage", `Name a commit of ${repo} by its id.`);
  const reader = new CheckReader(rest, repo, commit);
  const [runs, statuses] = await Promise.all([reader.runs(logs), reader.statuses()]);
  return { commit, checks: [...runs, ...statuses], gaps: [...reader.gaps], interrupted: reader.interrupted };
}

class CheckReader {
  readonly gaps = new Set<string>();
  interrupted?: boolean;

  constructor(
    private readonly rest: RestClient,
    private readonly repo: string,
    private readonly commit: string,
  ) {}

  async statuses(): Promise<Check[]> {
    const statuses = this.#list(`commits/${this.commit}/status`, "statuses", statusSchema);
    return (await this.#orGap("Commit statuses", "Commit statuses", statuses)) ?? [];
  }

  async runs(withDetails: boolean): Promise<Check[]> {
    const checkRuns = this.#list(`commits/${this.commit}/check-runs`, "check_runs", runSchema);
    const runs =
      (await this.#orGap("Check runs", "Checks", checkRuns)) ??
      (await this.#orGap("Actions jobs", "Actions", this.#jobs())) ??
      [];
    if (!withDetails) return runs.map(toCheck);
    // One failing job of a matrix cancels the others, whose logs say nothing about the cause.
    const failed = runs
      .filter((run) => toCheck(run).outcome === "failed")
      .sort((a, b) => Number(a.conclusion === "cancelled") - Number(b.conclusion === "cancelled"));
    if (failed.length > MAX_DETAILED) {
      this.gaps.add(`Logs and annotations were read for only ${MAX_DETAILED} of ${failed.length} failed checks.`);
    }
    const detailed = failed.slice(0, MAX_DETAILED);
    const others = runs.filter((run) => !detailed.includes(run));
    return [...(await Promise.all(detailed.map((run) => this.#withDetails(run)))), ...others.map(toCheck)];
  }

  /** The way to Actions' results for a token without the Checks permission, which no fine-grained token has. */
  async #jobs(): Promise<CheckRun[]> {
    const schema = z.object({ id: z.number(), workflow_id: z.number(), event: z.string() });
    const all = await this.#list("actions/runs", "workflow_runs", schema, `&head_sha=${this.commit}`);
    // The list is newest first, and a workflow's newest run for an event supersedes the others.
    const latest = [...new Map(all.reverse().map((run) => [`${run.workflow_id} ${run.event}`, run.id])).values()];
    if (latest.length > MAX_WORKFLOWS) this.gaps.add(`Only ${MAX_WORKFLOWS} of ${latest.length} workflows were read.`);
    const jobs = latest.slice(0, MAX_WORKFLOWS).map((id) => this.#list(`actions/runs/${id}/jobs`, "jobs", runSchema));
    return (await Promise.all(jobs)).flat().map((job) => ({ ...job, app: { slug: "github-actions" } }));
  }

  async #withDetails(run: CheckRun): Promise<Check> {
    const isJob = run.app?.slug === "github-actions";
    const [annotations, log] = await Promise.all([
      run.output?.annotations_count ? this.#orGap("Annotations", "Checks", this.#annotations(run)) : undefined,
      isJob ? this.#orGap("A job's log", "Actions", this.#log(run)) : undefined,
    ]);
    return { ...toCheck(run), annotations, log };
  }

  async #log({ id }: CheckRun): Promise<string> {
    const log = new JobLog();
    await this.rest.download(`/repos/${this.repo}/actions/jobs/${id}/logs`, (line) => log.add(line));
    return log.excerpt();
  }

  async #annotations({ id, output }: CheckRun): Promise<string[]> {
    const path = `/repos/${this.repo}/check-runs/${id}/annotations?per_page=${PAGE_SIZE}`;
    const shown = (await this.rest.get(path, z.array(annotationSchema)))
      .sort((a, b) => Number(b.annotation_level === "failure") - Number(a.annotation_level === "failure"))
      .slice(0, MAX_ANNOTATIONS)
      .map((each) =>
        clip(`${each.path}:${each.start_line} ${each.annotation_level ?? "notice"}: ${each.message ?? ""}`, 400),
      );
    const more = (output?.annotations_count ?? 0) - shown.length;
    return more > 0 ? [...shown, `[${count(more, "more annotation")} not shown]`] : shown;
  }

  /** Reads a list that comes wrapped in an object, under `field`. */
  async #list<T>(path: string, field: string, item: z.ZodType<T>, filter = ""): Promise<T[]> {
    const url = `/repos/${this.repo}/${path}?per_page=${PAGE_SIZE}${filter}`;
    const items: T[] = [];
    let pages = 0;
    for await (const { data, next } of this.rest.pages(url, z.object({ [field]: z.array(item) }))) {
      items.push(...(data[field] ?? []));
      if (next && ++pages === MAX_PAGES) {
        this.gaps.add(`Only the first ${items.length} ${field.replace("_", " ")} were read.`);
        break;
      }
    }
    return items;
  }

  async #orGap<T>(what: string, permission: string, reading: Promise<T>): Promise<T | undefined> {
    try {
      return await reading;
    } catch (error) {
      this.gaps.add(`${what} could not be read. ${this.#reason(error, permission)}`);
      return undefined;
    }
  }

  /** Rethrows what is no refusal or outage, and a 401, after which the client renews the token and starts again. */
  #reason(error: unknown, permission: string): string {
    const status = statusOf(error);
    if (status === 403 && rateLimitWait(error) === undefined) {
      if (this.rest.anonymous) return "GitHub gives it only with a token: a sign-in, GITHUB_TOKEN or the App.";
      return `The GitHub App or token needs the permission "${permission}: read".`;
    }
    if (status === 404 || status === 410) return "GitHub does not have it, or no longer does.";
    const failure = explainFailure(error, this.repo, this.rest.anonymous);
    if (status === 401 || !(failure instanceof JumpseatError)) throw error;
    if (hasCode(failure, "unavailable", "rate_limited")) this.interrupted = true;
    return failure.message;
  }
}

function toCheck({ id, name, status, conclusion, html_url, output }: CheckRun): Check {
  return {
    id: `run:${id}`,
    name,
    state: conclusion ?? status,
    outcome: conclusion ? (OUTCOMES[conclusion] ?? "failed") : "pending",
    url: html_url ?? undefined,
    summary: [output?.title, output?.summary].filter(Boolean).join("\n"),
  };
}
