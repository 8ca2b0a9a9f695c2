import { hunkAt, lineAfter } from "./diff.ts";
import { pageOf, userJson } from "./payloads.ts";
import { headOf } from "./pull-state.ts";
import type { GitHubBackend } from "./route.ts";
import { baseBranch } from "./state.ts";
import type { FakeIssue, FakeRepo, FakeReview, FakeReviewComment, FakeThread } from "./state.ts";

/** The ids of reviews and of their comments no longer fit in 32 bits. */
const FIRST_ID = 2 ** 31;

export interface NewReview extends Pick<FakeReview, "user" | "body" | "state"> {
  commit?: string;
  comments: (Pick<FakeThread, "path" | "line" | "startLine"> & { side?: FakeThread["side"]; body: string })[];
}

/** The reviews and review threads of one pull request. */
export class Reviews {
  constructor(
    private readonly backend: GitHubBackend,
    private readonly repo: FakeRepo,
    private readonly pull: FakeIssue,
  ) {}

  /** Adds nothing, and returns undefined, if a comment's lines are not within one hunk of the reviewed commit's diff. */
  add({ comments, commit = this.#head(), ...fields }: NewReview): FakeReview | undefined {
    const { repo, pull, backend } = this;
    const isEarlier = commit !== this.#head() && pull.hasRealDiff;
    const files = isEarlier ? backend.git.diff(repo, `${baseBranch(pull)}...${commit}`) : pull.files;
    const { updatedAt } = backend.state.editIssue(repo.name, pull.number, {});
    const review = { ...fields, id: FIRST_ID + backend.state.nextId(), commit, createdAt: updatedAt };
    const threads = comments.flatMap(({ body, side = "RIGHT", ...place }): FakeThread[] => {
      const diffHunk = hunkAt(files?.find(({ filename }) => filename === place.path)?.patch, { ...place, side });
      if (diffHunk === undefined) return [];
      return [{ ...place, side, commit, diffHunk, resolved: false, comments: [this.#comment(review, body)] }];
    });
    if (threads.length < comments.length) return undefined;
    pull.reviews.push(review);
    pull.threads.push(...threads);
    pull.requestedReviewers &&= pull.requestedReviewers.filter((login) => login !== review.user);
    return review;
  }

  /** GitHub wraps each reply in a review with no body. */
  reply(thread: FakeThread, user: string, body: string): FakeReviewComment {
    const review = this.add({ user, body: "", state: "COMMENTED", comments: [] });
    if (!review) throw new Error("A review with no comments was refused.");
    const comment = this.#comment(review, body);
    thread.comments.push(comment);
    return comment;
  }

  /** A thread's lines at the current head. Undefined if they have changed, which makes the thread outdated. */
  currentLines({ commit, path, side, line, startLine }: FakeThread): { line: number; startLine?: number } | undefined {
    const head = this.#head();
    if (commit === head || side === "LEFT") return { line, startLine };
    const changes = this.backend.git.diff(this.repo, `${commit}..${head}`, 0);
    const change = changes.find(({ filename, previousFilename = filename }) => previousFilename === path);
    if (change?.previousFilename) return undefined;
    const first = startLine ?? line;
    const moved = Array.from({ length: line - first + 1 }, (_, index) => lineAfter(change?.patch, first + index));
    const last = moved.at(-1);
    if (last === undefined || moved.includes(undefined)) return undefined;
    return { line: last, startLine: startLine && moved[0] };
  }

  commentUrl({ id }: FakeReviewComment): string {
    return `${pageOf(this.backend.site, this.repo, this.pull)}#discussion_r${id}`;
  }

  reviewJson({ id, user, body, state, commit, createdAt }: FakeReview): object {
    const { site } = this.backend;
    return {
      id,
      user: userJson(site, user),
      body,
      state,
      commit_id: commit,
      html_url: `${pageOf(site, this.repo, this.pull)}#pullrequestreview-${id}`,
      author_association: "NONE",
      ...(state !== "PENDING" && { submitted_at: createdAt }),
    };
  }

  commentJson(thread: FakeThread, comment: FakeReviewComment): object {
    const { site } = this.backend;
    const [first] = thread.comments;
    const lines = this.currentLines(thread);
    return {
      id: comment.id,
      pull_request_review_id: comment.review.id,
      ...(comment !== first && { in_reply_to_id: first.id }),
      html_url: this.commentUrl(comment),
      pull_request_url: `${site.api}/repos/${this.repo.name}/pulls/${this.pull.number}`,
      user: userJson(site, comment.user),
      body: comment.body,
      author_association: comment.association,
      created_at: comment.createdAt,
      updated_at: comment.createdAt,
      path: thread.path,
      diff_hunk: thread.diffHunk,
      side: thread.side,
      line: lines?.line ?? null,
      start_line: lines?.startLine ?? null,
      original_line: thread.line,
      original_commit_id: thread.commit,
    };
  }

  #head(): string {
    return headOf(this.backend, this.repo, this.pull);
  }

  #comment(review: FakeReview, body: string): FakeReviewComment {
    const { user, createdAt } = review;
    return { id: FIRST_ID + this.backend.state.nextId(), user, body, createdAt, association: "NONE", review };
  }
}

export function threadWith({ threads }: FakeIssue, commentId: number): FakeThread | undefined {
  return threads.find(({ comments }) => comments.some(({ id }) => id === commentId));
}

/** Only its author sees a review that has not been submitted. */
export function isVisible({ state, user }: FakeReview, login: string | undefined): boolean {
  return state !== "PENDING" || user === login;
}
