import { isDeepStrictEqual } from "node:util";
import { count, hasCode, type Issue, type JumpseatError, type Step, type TaskContext } from "@jumpseat/core";
import { advance, queryAt, START, type IssueCursor } from "./cursor.ts";
import { IndexJournal, newHead, type JournalHead } from "./journal.ts";
import type { Ranking } from "./ranking/index.ts";
import { isLoaded, replicaOf, type IndexReplica } from "./replica.ts";

export interface RefreshedIndex {
  ranking: Ranking;
  /** Why it lacks some issues or their latest changes. */
  incompleteBecause?: JumpseatError;
}

interface IssueListPage {
  cursor: IssueCursor;
  issues: Issue[];
}

/** One run's work of bringing a repository's index up to date, from wherever the last one left it. */
export class IndexRefresh {
  readonly #journal: IndexJournal;
  #shown = false;

  constructor(
    private readonly context: TaskContext,
    private readonly repo: string,
  ) {
    this.#journal = new IndexJournal(context.kv, repo);
  }

  async isLoaded(): Promise<boolean> {
    const head = await this.#journal.head();
    return head !== undefined && isLoaded(this.#journal, head);
  }

  /** Gives nothing of the index before GitHub has answered this requester about the repository. */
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

  /** The usual case, which takes no lock: the page tells nothing new. */
  async #unchanged(head: JournalHead, { issues }: IssueListPage): Promise<IndexReplica | undefined> {
    const { cursor, atEnd } = advance(head.cursor, issues, Date.now());
    if (!head.built || !atEnd || cursor.since !== head.cursor.since || isDifferentRepo(head, issues)) return undefined;
    const replica = await this.#load(head);
    return replica && (await replica.changedEntries(issues)).length === 0 ? replica : undefined;
  }

  /** Each page is stored with the cursor that follows it, so whoever comes next goes on from there. */
  async #extend(early: IssueListPage): Promise<IndexReplica> {
    let head = (await this.#journal.head()) ?? newHead();
    let page = isDeepStrictEqual(queryAt(early.cursor), queryAt(head.cursor)) ? early : undefined;
    for (; ; page = undefined) {
      const { issues } = page ?? (await this.#list(head.cursor));
      const replica = isDifferentRepo(head, issues) ? undefined : await this.#load(head);
      if (!replica) {
        head = await this.#journal.append(newHead(), []);
        continue;
      }
      const { cursor, atEnd } = advance(head.cursor, issues, Date.now());
      const moved = { ...head, cursor, built: head.built || atEnd, first: lowestIssue(head, issues) };
      head = await this.#journal.append(moved, await replica.changedEntries(issues));
      const isWhole = await replica.follow(this.#journal, head, this.context.signal);
      if (atEnd && isWhole) return replica;
      this.#show("running", replica);
    }
  }

  async #list(cursor: IssueCursor): Promise<IssueListPage> {
    return { cursor, issues: (await this.context.github.issues(this.repo, queryAt(cursor))).issues };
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
