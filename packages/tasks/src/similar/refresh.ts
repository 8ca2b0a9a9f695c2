import { isDeepStrictEqual } from "node:util";
import { count, hasCode, type Issue, type JumpseatError, type Step, type TaskContext } from "@jumpseat/core";
import { advance, queryAt, START, type Cursor } from "./cursor.ts";
import { Journal, newHead, type Head } from "./journal.ts";
import type { Ranking } from "./ranking/index.ts";
import { isAtHand, replicaOf, type Replica } from "./replica.ts";

export interface Index {
  ranking: Ranking;
  /** Why it lacks some issues or their latest changes. */
  shortfall?: JumpseatError;
}

interface Page {
  cursor: Cursor;
  issues: Issue[];
}

/** One run's work of bringing a repository's index up to date, from wherever the last one left it. */
export class Refresh {
  readonly #journal: Journal;
  #shown = false;

  constructor(
    private readonly context: TaskContext,
    private readonly repo: string,
  ) {
    this.#journal = new Journal(context.shelf, repo);
  }

  async isQuick(): Promise<boolean> {
    const head = await this.#journal.head();
    return head !== undefined && isAtHand(this.#journal, head);
  }

  /** Gives nothing of the index before GitHub has answered this requester about the repository. */
  async run(): Promise<Index> {
    const { shelf, signal, github } = this.context;
    let page: Page | undefined;
    try {
      const head = await this.#journal.head();
      const first = (page = await this.#list(head?.cursor ?? START));
      if (!head || !isAtHand(this.#journal, head)) this.#show("running");
      const replica =
        (head && (await this.#unchanged(head, first))) ??
        (await shelf.exclusively(this.#journal.key, signal, () => this.#extend(first)));
      if (this.#shown) this.#show("done", replica);
      return { ranking: replica.ranking };
    } catch (error) {
      if (!hasCode(error, "rate_limited", "unavailable")) throw error;
      if (!page) await github.repo(this.repo);
      const head = await this.#journal.head();
      const replica = head && (await this.#load(head));
      if (!replica?.ranking.size) throw error;
      this.#show("failed", replica);
      return { ranking: replica.ranking, shortfall: error };
    }
  }

  /** The usual case, which takes no lock: the page tells nothing new. */
  async #unchanged(head: Head, { issues }: Page): Promise<Replica | undefined> {
    const { cursor, atEnd } = advance(head.cursor, issues, Date.now());
    if (!head.built || !atEnd || cursor.since !== head.cursor.since || isUsurped(head, issues)) return undefined;
    const replica = await this.#load(head);
    return replica && (await replica.news(issues)).length === 0 ? replica : undefined;
  }

  /** Each page is stored with the cursor that follows it, so whoever comes next goes on from there. */
  async #extend(early: Page): Promise<Replica> {
    let head = (await this.#journal.head()) ?? newHead();
    let page = isDeepStrictEqual(queryAt(early.cursor), queryAt(head.cursor)) ? early : undefined;
    for (; ; page = undefined) {
      const { issues } = page ?? (await this.#list(head.cursor));
      const replica = isUsurped(head, issues) ? undefined : await this.#load(head);
      if (!replica) {
        head = await this.#journal.append(newHead(), []);
        continue;
      }
      const { cursor, atEnd } = advance(head.cursor, issues, Date.now());
      const moved = { ...head, cursor, built: head.built || atEnd, first: firstOf(head, issues) };
      head = await this.#journal.append(moved, await replica.news(issues));
      const isWhole = await replica.follow(this.#journal, head, this.context.signal);
      if (atEnd && isWhole) return replica;
      this.#show("running", replica);
    }
  }

  async #list(cursor: Cursor): Promise<Page> {
    return { cursor, issues: (await this.context.github.issues(this.repo, queryAt(cursor))).issues };
  }

  async #load(head: Head): Promise<Replica | undefined> {
    const replica = replicaOf(this.#journal, head);
    return (await replica.follow(this.#journal, head, this.context.signal)) ? replica : undefined;
  }

  #show(state: Step["state"], replica?: Replica): void {
    const { emit } = this.context;
    if (!this.#shown) emit({ type: "stoppable" });
    this.#shown = true;
    const label = `Indexing ${this.repo}${replica ? `: ${count(replica.ranking.size, "issue")}` : ""}`;
    emit({ type: "step", id: `index:${this.repo}`, label, state });
  }
}

function isUsurped({ first }: Head, listed: Issue[]): boolean {
  return listed.some(({ number, createdAt }) => number === first?.number && createdAt !== first.createdAt);
}

function firstOf({ first }: Head, listed: Issue[]): Head["first"] {
  return listed.reduce(
    (lowest, { number, createdAt }) => (lowest && lowest.number <= number ? lowest : { number, createdAt }),
    first,
  );
}
