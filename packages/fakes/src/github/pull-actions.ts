import type { FileChanges } from "./git.ts";
import { headOf, pullJson } from "./pull-state.ts";
import { PERSON, type RepoActions } from "./repo-actions.ts";
import { Reviews, threadWith, type NewReview } from "./reviews.ts";
import type { GitHubBackend } from "./route.ts";
import { baseBranch, headBranch } from "./state.ts";
import type { FakeCheck, FakeIssue, FakeRepo, FakeStatus, FakeThread, IssueChanges } from "./state.ts";
import { commented, type Webhook } from "./webhooks.ts";

/** What people and CI do to a pull request. Each action takes effect at once, and returns its webhook unsent. */
export class PullActions {
  /** The pull request as it is stored, with its `body`, `reviews` and `threads`. */
  readonly data: FakeIssue;
  readonly #repo: FakeRepo;
  readonly #reviews: Reviews;

  constructor(
    private readonly backend: GitHubBackend,
    private readonly actions: RepoActions,
    readonly number: number,
  ) {
    this.#repo = actions.repo;
    this.data = backend.state.issue(this.#repo.name, number);
    this.#reviews = new Reviews(backend, this.#repo, this.data);
  }

  head(): string {
    return headOf(this.backend, this.#repo, this.data);
  }

  /** The commits that the base lacks, oldest first. */
  commits(): { id: string; parents: string[]; subject: string }[] {
    const range = `${baseBranch(this.data)}..${this.head()}`;
    const lines = this.backend.git.lines(this.#repo, [
      "log",
      "--reverse",
      "--topo-order",
      "--format=%H%x00%P%x00%s",
      range,
    ]);
    return (lines ?? []).map((line) => {
      const [id = "", parents = "", subject = ""] = line.split("\0");
      return { id, parents: parents.split(" "), subject };
    });
  }

  /** A file's content at the head. */
  file(path: string): string | undefined {
    return this.backend.git.file(this.#repo, this.head(), path)?.toString();
  }

  push(files: FileChanges, { message = "Change files", user = PERSON } = {}): Webhook & { commit: string } {
    const branch = headBranch(this.data);
    const commit = this.backend.git.commit(this.data.fork ?? this.#repo.name, files, { branch, message });
    return { ...this.synchronized(user), commit };
  }

  /** The webhook for the latest push, whoever made it. */
  synchronized(user = PERSON): Webhook {
    return this.#webhook("pull_request", { action: "synchronize", number: this.number, after: this.head() }, user);
  }

  /** Submits a review, which only comments unless it has a `state`. Each of its `comments` starts a thread. */
  review(fields: Partial<NewReview>): Webhook & { id: number; commentIds: number[] } {
    const review = this.#reviews.add({ user: PERSON, body: "", state: "COMMENTED", comments: [], ...fields });
    if (!review) throw new Error("A review comment must be on lines of the pull request's diff.");
    const comments = this.data.threads.map(({ comments: [first] }) => first).filter((first) => first.review === review);
    // Unlike the API, a webhook has the state in lower case, and null for an empty body.
    const json = { ...this.#reviews.reviewJson(review), state: review.state.toLowerCase(), body: review.body || null };
    const webhook = this.#webhook("pull_request_review", { action: "submitted", review: json }, review.user);
    return { ...webhook, id: review.id, commentIds: comments.map(({ id }) => id) };
  }

  /** Starts a thread with a single comment. */
  commentOnLine(path: string, line: number, body: string, user = PERSON): Webhook & { id: number } {
    const [id = 0] = this.review({ user, comments: [{ path, line, body }] }).commentIds;
    const thread = this.thread(id);
    const comment = this.#reviews.commentJson(thread, thread.comments[0]);
    return { ...this.#webhook("pull_request_review_comment", { action: "created", comment }, user), id };
  }

  reply(commentId: number, body: string, user = PERSON): Webhook & { id: number } {
    const thread = this.thread(commentId);
    const reply = this.#reviews.reply(thread, user, body);
    const comment = this.#reviews.commentJson(thread, reply);
    return { ...this.#webhook("pull_request_review_comment", { action: "created", comment }, user), id: reply.id };
  }

  /** The thread that has this comment. Set its `resolved` to resolve it. */
  thread(commentId: number): FakeThread {
    const thread = threadWith(this.data, commentId);
    if (!thread) throw new Error(`No thread of pull request ${this.number} has the comment ${commentId}.`);
    return thread;
  }

  /** Comments in the conversation. */
  comment(body: string, user = PERSON): Webhook {
    const { state, site } = this.backend;
    return this.actions.webhook(
      "issue_comment",
      commented(state, site, this.#repo.name, this.number, body, user),
      user,
    );
  }

  check(check: FakeCheck): Webhook {
    return this.actions.check(this.head(), check);
  }

  status(status: FakeStatus): Webhook {
    return this.actions.status(this.head(), status);
  }

  edit(changes: IssueChanges, user = PERSON): Webhook {
    return this.#change("edited", changes, user);
  }

  /** Adds a merge commit to the base. Throws on a conflict. */
  merge(user = PERSON): Webhook {
    this.backend.git.merge(this.#repo, baseBranch(this.data), this.head(), `Merge pull request #${this.number}`);
    return this.#change("closed", { state: "closed", merged: true }, user);
  }

  close(user = PERSON): Webhook {
    return this.#change("closed", { state: "closed" }, user);
  }

  #change(action: string, changes: IssueChanges, user: string): Webhook {
    this.backend.git.follow(this.#repo, this.data);
    this.backend.state.editIssue(this.#repo.name, this.number, changes);
    return this.#webhook("pull_request", { action, number: this.number }, user);
  }

  #webhook(event: string, fields: object, sender: string): Webhook {
    return this.actions.webhook(
      event,
      { ...fields, pull_request: pullJson(this.backend, this.#repo, this.data) },
      sender,
    );
  }
}
