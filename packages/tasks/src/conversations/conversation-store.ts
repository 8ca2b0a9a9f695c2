import { randomUUID } from "node:crypto";
import { clip, RETENTION_MS, type StoreKey, type TaskContext } from "@jumpseat/core";

/** Holds the id of the conversation that a person has in a thread. */
export function threadConversationKey(requesterId: string, thread: string): StoreKey<string> {
  return { key: `conversation-at:${requesterId}:${thread}`, ttlMs: RETENTION_MS };
}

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

export interface ConversationSummary {
  id: string;
  title: string;
  turns: number;
  usedAt: number;
  /** Changes when the conversation is cleared, so that a turn from before cannot bring it back. */
  epoch: string;
}

const MAX_CONVERSATIONS = 200;

/** One person's conversations. Every key has their id in it, so no id of a conversation can reach another's. */
export class ConversationStore {
  readonly #owner: string;

  constructor(private readonly context: TaskContext) {
    this.#owner = context.request.requester.id;
  }

  /** The most recently used first. */
  async list(): Promise<ConversationSummary[]> {
    const all = (await this.context.kv.get(this.#indexKey())) ?? [];
    return all.filter(({ usedAt }) => usedAt > Date.now() - RETENTION_MS);
  }

  /** The conversation in the thread where the command was given; from anywhere else, the most recent. */
  async current(): Promise<ConversationSummary | undefined> {
    const { conversation, request, kv } = this.context;
    const all = await this.list();
    const thread = request.place?.thread;
    const isBound = request.conversation ?? (thread && (await kv.get(threadConversationKey(this.#owner, thread))));
    return isBound ? all.find(({ id }) => id === conversation) : all[0];
  }

  async read(id: string): Promise<Conversation> {
    return (
      (await this.context.kv.get(this.#conversationKey(id))) ?? {
        exchanges: [],
        allowed: [],
        seen: { refs: [], posts: {} },
      }
    );
  }

  /** Lists the conversation, if it is new, and gives the epoch that `save` needs. */
  begin(id: string, question: string): Promise<string> {
    return this.#withIndexLock(async (all) => {
      const title = clip(question.replace(/\s+/g, " "), 60);
      const summary = all.find((each) => each.id === id) ?? {
        id,
        title,
        turns: 0,
        usedAt: Date.now(),
        epoch: randomUUID(),
      };
      await this.#putFirst(summary, all);
      return summary.epoch;
    });
  }

  save(id: string, epoch: string, conversation: Conversation): Promise<void> {
    return this.#withIndexLock(async (all) => {
      const summary = all.find((each) => each.id === id && each.epoch === epoch);
      if (!summary) return;
      await this.context.kv.set(this.#conversationKey(id), conversation);
      await this.#putFirst({ ...summary, turns: conversation.exchanges.length, usedAt: Date.now() }, all);
    });
  }

  /** Deletes conversations, and the records of the runs that were their turns. */
  async delete(ids: string[]): Promise<void> {
    const { kv, runs } = this.context;
    const toDelete = (await Promise.all(ids.map((id) => this.read(id)))).flatMap(({ exchanges }) => exchanges);
    const recent = (await runs.list(500)).filter(
      ({ order }) => order.command.name === "ask" && ids.includes(order.conversation),
    );
    await this.#withIndexLock(async (all) => {
      await Promise.all(ids.map((id) => kv.delete(this.#conversationKey(id))));
      const kept = all.filter(({ id }) => !ids.includes(id));
      await (kept.length > 0 ? kv.set(this.#indexKey(), kept) : kv.delete(this.#indexKey()));
    });
    const turns = toDelete.flatMap((exchange) => [exchange, ...exchange.followUps]).map(({ runId }) => runId);
    // A turn that was asked for after this command is no part of what it deletes.
    const earlier = recent
      .filter(({ order }) => order.createdAt <= this.context.createdAt)
      .map(({ order }) => order.id);
    await Promise.all([...new Set([...turns, ...earlier])].filter(Boolean).map((id) => runs.erase(id)));
  }

  /** From now on, the requester's messages in the run's thread go on with this conversation. */
  async bindThread(id: string): Promise<void> {
    const thread = await this.context.chat?.thread();
    if (thread) await this.context.kv.set(threadConversationKey(this.#owner, thread), id);
  }

  async #putFirst(summary: ConversationSummary, all: ConversationSummary[]): Promise<void> {
    const kept = [summary, ...all.filter(({ id }) => id !== summary.id)];
    // A conversation that is not listed could not be found again to be deleted.
    await Promise.all(
      kept.splice(MAX_CONVERSATIONS).map(({ id }) => this.context.kv.delete(this.#conversationKey(id))),
    );
    await this.context.kv.set(this.#indexKey(), kept);
  }

  /** Not on the run's signal: a turn that was stopped is still recorded. */
  #withIndexLock<T>(change: (all: ConversationSummary[]) => Promise<T>): Promise<T> {
    return this.context.kv.withLock(this.#indexKey().key, new AbortController().signal, async () =>
      change(await this.list()),
    );
  }

  #indexKey(): StoreKey<ConversationSummary[]> {
    return { key: `conversations:${this.#owner}`, ttlMs: RETENTION_MS };
  }

  #conversationKey(id: string): StoreKey<Conversation> {
    return { key: `conversation:${this.#owner}:${id}`, ttlMs: RETENTION_MS };
  }
}

/** The last post of a thread when its conversation was cleared. The model is not given those posts again. */
export function lastClearedPostKey({ request }: TaskContext, thread: string): StoreKey<string> {
  return { key: `cleared:${request.requester.id}:${thread}`, ttlMs: RETENTION_MS };
}
