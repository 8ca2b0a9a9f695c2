import { randomUUID } from "node:crypto";
import { clip, RETENTION_MS, type StoreKey, type TaskContext } from "@jumpseat/core";
import { conversationKey } from "@jumpseat/toolkit";
import { countTurns, newConversation, type Conversation } from "./conversation.ts";
import { withBoundedLists } from "./size-limits.ts";

/** Holds the id of the conversation that a person has in a thread. */
export function threadConversationKey(requesterId: string, thread: string): StoreKey<string> {
  return { key: `conversation-at:${requesterId}:${thread}`, ttlMs: "retention" };
}

export interface ConversationSummary {
  id: string;
  title: string;
  turns: number;
  usedAt: number;
  /** The retention that it was last saved under, which a later change of the setting does not affect. */
  retentionMs?: number;
  /**
   * Changes when the conversation is cleared and begun again, so that a turn still running from before cannot restore
   * it.
   */
  epoch: string;
}

type ConversationStoreDeps = Pick<TaskContext, "kv" | "chat" | "request" | "conversation" | "settings">;

const MAX_CONVERSATIONS = 200;

const expiryOf = ({ usedAt, retentionMs = RETENTION_MS }: ConversationSummary): number => usedAt + retentionMs;

/**
 * Stores the requester's conversations: one entry each, plus an index of their summaries. Every key includes the
 * requester's id, so a conversation id cannot be used to read another user's data.
 */
export class ConversationStore {
  readonly #owner: string;

  constructor(private readonly context: ConversationStoreDeps) {
    this.#owner = context.request.requester.id;
  }

  /** Returns the unexpired conversations, most recently used first. */
  async list(): Promise<ConversationSummary[]> {
    const all = (await this.context.kv.get(this.#indexKey())) ?? [];
    return all.filter((summary) => expiryOf(summary) > Date.now());
  }

  /** Returns the conversation bound to the command's thread or, if the thread has none, the most recent one. */
  async current(): Promise<ConversationSummary | undefined> {
    const { conversation, request, kv } = this.context;
    const all = await this.list();
    const thread = request.place?.thread;
    const isBound = request.conversation ?? (thread && (await kv.get(threadConversationKey(this.#owner, thread))));
    return isBound ? all.find(({ id }) => id === conversation) : all[0];
  }

  async read(id: string): Promise<Conversation> {
    return (await this.context.kv.get(this.#conversationKey(id))) ?? newConversation();
  }

  /** Adds the conversation to the index if it is new, and returns the epoch to pass to `save`. */
  begin(id: string, question: string): Promise<string> {
    return this.#withIndexLock(async (all) => {
      const title = clip(question.replace(/\s+/g, " "), 60);
      const summary = all.find((each) => each.id === id) ?? {
        id,
        title,
        turns: 0,
        ...this.#usedNow(),
        epoch: randomUUID(),
      };
      await this.#putFirst(summary, all);
      return summary.epoch;
    });
  }

  /** Saves the conversation, unless it has been cleared since `begin` returned `epoch`. */
  save(id: string, epoch: string, conversation: Conversation): Promise<void> {
    return this.#withIndexLock(async (all) => {
      const summary = all.find((each) => each.id === id && each.epoch === epoch);
      if (!summary) return;
      await this.context.kv.set(this.#conversationKey(id), withBoundedLists(conversation));
      await this.#putFirst({ ...summary, turns: countTurns(conversation.exchanges), ...this.#usedNow() }, all);
    });
  }

  /** Deletes conversations. The runs that hold their text are left to the caller; see `eraseCopies`. */
  delete(ids: string[]): Promise<void> {
    const { kv } = this.context;
    return this.#withIndexLock(async (all) => {
      await Promise.all(ids.map((id) => kv.delete(this.#conversationKey(id))));
      await this.#writeIndex(all.filter(({ id }) => !ids.includes(id)));
    });
  }

  /** Routes the requester's later messages in this run's thread to the given conversation. */
  async bindThread(id: string): Promise<void> {
    const thread = await this.context.chat?.thread();
    if (thread) await this.context.kv.set(threadConversationKey(this.#owner, thread), id);
  }

  async #putFirst(summary: ConversationSummary, all: ConversationSummary[]): Promise<void> {
    const kept = [summary, ...all.filter(({ id }) => id !== summary.id)];
    // Delete conversations that drop off the index, because `clear` and `logout` could no longer find them.
    await Promise.all(
      kept.splice(MAX_CONVERSATIONS).map(({ id }) => this.context.kv.delete(this.#conversationKey(id))),
    );
    await this.#writeIndex(kept);
  }

  /** The index lasts as long as its last conversation, so that `clear` and `logout` find each under any retention. */
  #writeIndex(all: ConversationSummary[]): Promise<void> {
    const { kv } = this.context;
    const ttlMs = Math.max(...all.map(expiryOf)) - Date.now();
    return ttlMs > 0 ? kv.set({ ...this.#indexKey(), ttlMs }, all) : kv.delete(this.#indexKey());
  }

  #usedNow(): Pick<ConversationSummary, "usedAt" | "retentionMs"> {
    return { usedAt: Date.now(), retentionMs: this.context.settings.retentionMs };
  }

  /**
   * Runs `change` under the index's lock. It ignores the run's abort signal, because a stopped turn must still be
   * saved.
   */
  #withIndexLock<T>(change: (all: ConversationSummary[]) => Promise<T>): Promise<T> {
    return this.context.kv.withLock(this.#indexKey().key, new AbortController().signal, async () =>
      change(await this.list()),
    );
  }

  #indexKey(): StoreKey<ConversationSummary[]> {
    return { key: `conversations:${this.#owner}`, ttlMs: "retention" };
  }

  #conversationKey(id: string): StoreKey<Conversation> {
    return conversationKey(this.#owner, id);
  }
}

/**
 * Holds the id of a thread's last message at the time of `clear`. Messages up to it are not given to the model again.
 */
export function lastClearedPostKey({ request }: Pick<TaskContext, "request">, thread: string): StoreKey<string> {
  return { key: `cleared:${request.requester.id}:${thread}`, ttlMs: RETENTION_MS };
}
