import { randomUUID } from "node:crypto";
import { clip, conversationAt, RETENTION_MS, type Slot, type TaskContext } from "@jumpseat/core";

export interface Exchange {
  runId: string;
  question: string;
  /** Absent when the turn failed or was stopped. */
  answer?: string;
  /** The messages that came during the turn and were answered in it. */
  followUps: { runId: string; text: string }[];
}

export interface Conversation {
  exchanges: Exchange[];
  /** The runtime's state after the first `covers` exchanges. */
  snapshot?: { state: string; covers: number };
  /** What the requester has allowed for the whole conversation. */
  allowed: string[];
  /** The issues that the model has been given, and for each thread the last post. */
  seen: { refs: string[]; posts: Record<string, string> };
}

export interface Listing {
  id: string;
  title: string;
  turns: number;
  usedAt: number;
  /** Changes when the conversation is cleared, so that a turn from before cannot bring it back. */
  epoch: string;
}

const MAX_CONVERSATIONS = 200;

/** One person's conversations. Every key has their id in it, so no id of a conversation can reach another's. */
export class Library {
  readonly #owner: string;

  constructor(private readonly context: TaskContext) {
    this.#owner = context.request.requester.id;
  }

  /** The most recently used first. */
  async list(): Promise<Listing[]> {
    const all = (await this.context.shelf.get(this.#index())) ?? [];
    return all.filter(({ usedAt }) => usedAt > Date.now() - RETENTION_MS);
  }

  /** The conversation in the thread where the command was given; from anywhere else, the most recent. */
  async current(): Promise<Listing | undefined> {
    const { conversation, request, shelf } = this.context;
    const all = await this.list();
    const thread = request.place?.thread;
    const isBound = request.conversation ?? (thread && (await shelf.get(conversationAt(this.#owner, thread))));
    return isBound ? all.find(({ id }) => id === conversation) : all[0];
  }

  async read(id: string): Promise<Conversation> {
    return (
      (await this.context.shelf.get(this.#slot(id))) ?? { exchanges: [], allowed: [], seen: { refs: [], posts: {} } }
    );
  }

  /** Lists the conversation, if it is new, and gives the epoch that `save` needs. */
  begin(id: string, question: string): Promise<string> {
    return this.#changing(async (all) => {
      const title = clip(question.replace(/\s+/g, " "), 60);
      const listing = all.find((each) => each.id === id) ?? {
        id,
        title,
        turns: 0,
        usedAt: Date.now(),
        epoch: randomUUID(),
      };
      await this.#putFirst(listing, all);
      return listing.epoch;
    });
  }

  save(id: string, epoch: string, conversation: Conversation): Promise<void> {
    return this.#changing(async (all) => {
      const listing = all.find((each) => each.id === id && each.epoch === epoch);
      if (!listing) return;
      await this.context.shelf.set(this.#slot(id), conversation);
      await this.#putFirst({ ...listing, turns: conversation.exchanges.length, usedAt: Date.now() }, all);
    });
  }

  /** Deletes conversations, and the records of the runs that were their turns. */
  async delete(ids: string[]): Promise<void> {
    const { shelf, runs } = this.context;
    const doomed = (await Promise.all(ids.map((id) => this.read(id)))).flatMap(({ exchanges }) => exchanges);
    const recent = (await runs.list(500)).filter(
      ({ order }) => order.command.name === "ask" && ids.includes(order.conversation),
    );
    await this.#changing(async (all) => {
      await Promise.all(ids.map((id) => shelf.delete(this.#slot(id))));
      const kept = all.filter(({ id }) => !ids.includes(id));
      await (kept.length > 0 ? shelf.set(this.#index(), kept) : shelf.delete(this.#index()));
    });
    const turns = doomed.flatMap((exchange) => [exchange, ...exchange.followUps]).map(({ runId }) => runId);
    // A turn that was asked for after this command is no part of what it deletes.
    const earlier = recent
      .filter(({ order }) => order.createdAt <= this.context.createdAt)
      .map(({ order }) => order.id);
    await Promise.all([...new Set([...turns, ...earlier])].filter(Boolean).map((id) => runs.erase(id)));
  }

  /** From now on, the requester's messages in the run's thread go on with this conversation. */
  async bindThread(id: string): Promise<void> {
    const thread = await this.context.chat?.thread();
    if (thread) await this.context.shelf.set(conversationAt(this.#owner, thread), id);
  }

  async #putFirst(listing: Listing, all: Listing[]): Promise<void> {
    const kept = [listing, ...all.filter(({ id }) => id !== listing.id)];
    // A conversation that is not listed could not be found again to be deleted.
    await Promise.all(kept.splice(MAX_CONVERSATIONS).map(({ id }) => this.context.shelf.delete(this.#slot(id))));
    await this.context.shelf.set(this.#index(), kept);
  }

  /** Not on the run's signal: a turn that was stopped is still recorded. */
  #changing<T>(change: (all: Listing[]) => Promise<T>): Promise<T> {
    return this.context.shelf.exclusively(this.#index().key, new AbortController().signal, async () =>
      change(await this.list()),
    );
  }

  #index(): Slot<Listing[]> {
    return { key: `conversations:${this.#owner}`, ttlMs: RETENTION_MS };
  }

  #slot(id: string): Slot<Conversation> {
    return { key: `conversation:${this.#owner}:${id}`, ttlMs: RETENTION_MS };
  }
}

/** The last post of a thread when its conversation was cleared. The model is not given those posts again. */
export function clearedAfter({ request }: TaskContext, thread: string): Slot<string> {
  return { key: `cleared:${request.requester.id}:${thread}`, ttlMs: RETENTION_MS };
}
