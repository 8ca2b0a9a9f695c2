import { isDeepStrictEqual } from "node:util";
import {
  count,
  hasCode,
  type Issue,
  type IssuePage,
  type JumpseatError,
  type Step,
  type TaskContext,
} from "@jumpseat/core";
import { advance, queryAt, START, type IssueCursor } from "./cursor.ts";
import { IndexJournal, newHead, type JournalHead } from "./journal.ts";
import type { Ranking } from "./ranking/index.ts";
import { isLoaded, replicaOf, type IndexReplica } from "./replica.ts";

interface RefreshedIndex {
  ranking: Ranking;
  /** Set if the refresh failed partway, so that the index may lack issues or recent changes. */
  incompleteBecause?: JumpseatError;
}

interface IssueListPage extends IssuePage {
  cursor: IssueCursor;
}

/**
 * Brings a repository's index up to date for one run.
 *
 * The index has two forms: an `IndexJournal` in the key-value store, which all workers share, and an `IndexReplica` in
 * each worker's memory, which is what gets searched. A refresh lists issues from the journal's cursor. If none has
 * changed, it only updates the replica. Otherwise it takes the journal's lock and appends page by page. If GitHub is
 * unavailable or rate-limited, it returns what has been indexed so far.
 */
export class IndexRefresh {
  readonly #journal: IndexJournal;
  #shown = false;

  constructor(
    private readonly context: Pick<TaskContext, "github" | "kv" | "emit" | "signal">,
    private readonly repo: string,
  ) {
    this.#journal = new IndexJournal(context.kv, repo);
  }

  async isLoaded(): Promise<boolean> {
    const head = await this.#journal.head();
    return head !== undefined && isLoaded(this.#journal, head);
  }

  /**
   * The index is shared between users, so nothing is returned until a GitHub request has shown that this requester can
   * read the repository.
   */
  async run(): Promise<RefreshedIndex> {
    const { kv, signal, github } = this.context;
    let page: IssueListPage | undefined;
    try {
      const head = await this.#journal.head();
      const first = (page = await this.#list(head?.cursor ?? START));
      if (!head || !isLoaded(this.#journal, head)) this.#show("running");
      const replica =
        (head && (await this.#unchanged(head, first))) ??
        (await kv.withLock(this.#journal.key, signal, () => this.#extend(first)));
      if (this.#shown) this.#show("done", replica);
      return { ranking: replica.ranking };
    } catch (error) {
      if (!hasCode(error, "rate_limited", "unavailable")) throw error;
      if (!page) await github.repo(this.repo);
      const head = await this.#journal.head();
      const replica = head && (await this.#load(head));
      if (!replica?.ranking.size) throw error;
      this.#show("failed", replica);
      return { ranking: replica.ranking, incompleteBecause: error };
    }
  }

  /**
   * The common case, which needs no lock: returns the replica if the listed page has no changes, and otherwise
   * undefined.
   */
  async #unchanged(head: JournalHead, { issues, next }: IssueListPage): Promise<IndexReplica | undefined> {
    const { cursor, atEnd } = advance(head.cursor, { issues, next }, Date.now());
    if (!head.built || !atEnd || cursor.since !== head.cursor.since || isDifferentRepo(head, issues)) return undefined;
    const replica = await this.#load(head);
    return replica && (await replica.changedEntries(issues)).length === 0 ? replica : undefined;
  }

  /**
   * Appends pages until the end of the list. Each is stored with the next cursor, so another run can continue after a
   * failure.
   */
  async #extend(prefetched: IssueListPage): Promise<IndexReplica> {
    let head = (await this.#journal.head()) ?? newHead();
    let page = isDeepStrictEqual(queryAt(prefetched.cursor), queryAt(head.cursor)) ? prefetched : undefined;
    for (; ; page = undefined) {
      const { issues, next } = page ?? (await this.#list(head.cursor));
      const replica = isDifferentRepo(head, issues) ? undefined : await this.#load(head);
      if (!replica) {
        head = await this.#journal.append(newHead(), []);
        continue;
      }
      const { cursor, atEnd } = advance(head.cursor, { issues, next }, Date.now());
      const moved = { ...head, cursor, built: head.built || atEnd, first: lowestIssue(head, issues) };
      head = await this.#journal.append(moved, await replica.changedEntries(issues));
      const isComplete = await replica.follow(this.#journal, head, this.context.signal);
      if (atEnd && isComplete) return replica;
      this.#show("running", replica);
    }
  }

  async #list(cursor: IssueCursor): Promise<IssueListPage> {
    return { cursor, ...(await this.context.github.issues(this.repo, queryAt(cursor))) };
  }

  async #load(head: JournalHead): Promise<IndexReplica | undefined> {
    const replica = replicaOf(this.#journal, head);
    return (await replica.follow(this.#journal, head, this.context.signal)) ? replica : undefined;
  }

  #show(state: Step["state"], replica?: IndexReplica): void {
    const { emit } = this.context;
    if (!this.#shown) emit({ type: "stoppable" });
    this.#shown = true;
    const label = `Indexing ${this.repo}${replica ? `: ${count(replica.ranking.size, "issue")}` : ""}`;
    emit({ type: "step", id: `index:${this.repo}`, label, state });
  }
}

function isDifferentRepo({ first }: JournalHead, listed: Issue[]): boolean {
  return listed.some(({ number, createdAt }) => number === first?.number && createdAt !== first.createdAt);
}

function lowestIssue({ first }: JournalHead, listed: Issue[]): JournalHead["first"] {
  return listed.reduce(
    (lowest, { number, createdAt }) => (lowest && lowest.number <= number ? lowest : { number, createdAt }),
    first,
  );
}
