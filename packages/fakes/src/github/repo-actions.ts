import { randomUUID } from "node:crypto";
import { checkRunJson, statusJson } from "./checks.ts";
import type { FileChanges } from "./git.ts";
import { repoJson, userJson } from "./payloads.ts";
import { headOf } from "./pull-state.ts";
import type { GitHubBackend } from "./route.ts";
import { headBranch, nextNumber, pullsOf } from "./state.ts";
import type { FakeCheck, FakeRepo, FakeStatus, NewIssue } from "./state.ts";
import type { Webhook, WebhookDeliveryResult, WebhookOptions } from "./webhooks.ts";

export const PERSON = "octocat";

export interface NewPull extends Partial<Omit<NewIssue, "files" | "fork">> {
  files: FileChanges;
  /** The name of a fork to hold the branch. If it is new, only the pull request's author may write to it. */
  fork?: string;
}

/** What people and CI do in a repository. Each action takes effect at once, and returns its webhook unsent. */
export class RepoActions {
  constructor(
    private readonly backend: GitHubBackend,
    readonly repo: FakeRepo,
    private readonly send: (event: string, payload: object, options: WebhookOptions) => Promise<WebhookDeliveryResult>,
  ) {}

  /** The commit at the tip of a branch, by default the default branch. */
  tip(branch = this.#defaultBranch): string {
    return this.backend.git.tip(this.repo, branch);
  }

  push(
    files: FileChanges,
    { branch = this.#defaultBranch, message = "Change files" } = {},
  ): Webhook & { commit: string } {
    const before = this.tip(branch) || "0".repeat(40);
    const commit = this.backend.git.commit(this.repo.name, files, { branch, message });
    return { ...this.webhook("push", { ref: `refs/heads/${branch}`, before, after: commit, deleted: false }), commit };
  }

  /** Starts or ends a check run. It ends the running one of that name, and is otherwise a new run. */
  check(commit: string, check: FakeCheck): Webhook {
    const { backend, repo } = this;
    const running = repo.checkRuns.find((run) => run.commit === commit && run.name === check.name && !run.conclusion);
    const run = Object.assign(running ?? { id: backend.state.nextId(), commit }, check);
    if (!running) repo.checkRuns.push(run);
    // GitHub names no pull request that comes from a fork.
    const pull_requests = pullsOf(repo)
      .filter((pull) => pull.state === "open" && pull.fork === undefined && headOf(backend, repo, pull) === commit)
      .map((pull) => ({
        number: pull.number,
        head: { ref: headBranch(pull), sha: commit },
        base: { repo: { id: repo.id } },
      }));
    const check_run = { ...checkRunJson(backend, repo, commit, run), pull_requests };
    return this.webhook("check_run", { action: check.conclusion ? "completed" : "created", check_run });
  }

  status(commit: string, status: FakeStatus): Webhook {
    const added = { ...status, id: this.backend.state.nextId(), commit };
    this.repo.statuses.push(added);
    return this.webhook("status", { ...statusJson(added), sha: commit, branches: [] });
  }

  /** Returns the pull request's number. */
  openPull({ files, fork, ...fields }: NewPull): number {
    const { state, git } = this.backend;
    const { number = nextNumber(this.repo), user = PERSON, title = "Change files", head = `change-${number}` } = fields;
    if (fork && !state.findRepo(fork)) git.fork(this.repo.name, fork).writers = user ? [user] : [];
    git.commit(fork ?? this.repo.name, files, { branch: head, message: title });
    const pull = {
      base: this.#defaultBranch,
      ...fields,
      number,
      user,
      title,
      head,
      fork,
      files: [],
      hasRealDiff: true,
    };
    git.follow(this.repo, state.addIssue(this.repo.name, pull));
    return number;
  }

  webhook(event: string, fields: object, sender = PERSON): Webhook {
    const { site } = this.backend;
    const payload = { ...fields, repository: repoJson(site, this.repo), sender: userJson(site, sender) };
    const id = randomUUID();
    return { event, payload, deliver: () => this.send(event, payload, { id }) };
  }

  get #defaultBranch(): string {
    return this.repo.defaultBranch ?? "main";
  }
}
