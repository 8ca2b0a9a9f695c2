import { isDeepStrictEqual } from "node:util";
import { render, sha256, SurfaceError, type Message, type Surface, type TextFile } from "@jumpseat/core";
import type { Attempt, PostedMessages } from "@jumpseat/store";
import { ignoreGone, type LastWrite } from "./reconcile-messages.ts";

/** Makes a run's messages on a surface match a given list, with as few API calls as possible. */
export class ThreadWriter {
  /** The latest write, which may still be in flight. */
  lastWrite?: LastWrite;
  readonly #postedMessages: PostedMessages;
  /**
   * The known content of each message, by id. A message whose content is unknown, as after a crash, is always
   * rewritten.
   */
  readonly #shown = new Map<string, Message>();
  /** True if a post may have succeeded without its id being recorded. */
  #mayHaveLostPost: boolean;
  readonly #previousWasInterrupted: boolean;

  constructor(
    private readonly surface: Surface,
    private readonly attempt: Attempt,
  ) {
    const { postedMessages, attemptNumber, previousFinishedCleanly, savedResult } = attempt.claim;
    this.#postedMessages = postedMessages;
    this.#mayHaveLostPost = attemptNumber > 1 && !previousFinishedCleanly;
    this.#previousWasInterrupted = this.#mayHaveLostPost;
    const previousMessages = previousFinishedCleanly && savedResult ? render(savedResult.view, surface) : [];
    for (const [index, id] of postedMessages.messages.entries())
      if (previousMessages[index]) this.#shown.set(id, previousMessages[index]);
  }

  /** Returns the id of the run's thread, opening the thread if no attempt has done so yet. */
  async open(mayHaveSucceeded: boolean): Promise<string> {
    if (this.#postedMessages.thread) return this.#postedMessages.thread;
    await this.attempt.check();
    this.lastWrite = { key: this.#idempotencyKey("root") };
    const thread =
      this.attempt.claim.spec.request.startedBy?.thread ??
      (await this.surface.open(this.#idempotencyKey("root"), mayHaveSucceeded || this.#mayHaveLostPost));
    this.#postedMessages.thread = thread;
    await this.attempt.savePostedMessages(this.#postedMessages);
    return thread;
  }

  /** Posts new messages, and edits changed ones if `mayEdit` allows. Returns false if an edit was skipped. */
  async write(thread: string, messages: Message[], mayEdit: () => Promise<boolean>): Promise<boolean> {
    if (this.#mayHaveLostPost) await this.#adoptLostPost(thread);
    let complete = true;
    for (const [index, message] of messages.entries()) {
      const id = this.#postedMessages.messages[index];
      if (!id) await this.#post(thread, message);
      else if (isDeepStrictEqual(this.#shown.get(id), message)) continue;
      else if (this.#shown.has(id) && !(await mayEdit())) complete = false;
      // If the message was deleted, start again: the later messages each move up by one, which keeps the text in order.
      else if (!(await this.#edit(thread, id, message)))
        return this.write(thread, messages, () => Promise.resolve(true));
    }
    return complete;
  }

  /** Removes all but the first `count` messages, as when a second attempt's answer is shorter than the first's. */
  async trim(thread: string, count: number): Promise<void> {
    for (const id of this.#postedMessages.messages.slice(count)) {
      await this.attempt.check();
      await this.surface.remove(thread, id).catch(ignoreGone);
      await this.#forget(id);
    }
  }

  async upload(thread: string, file: TextFile, mayHaveSucceeded: boolean): Promise<void> {
    const digest = sha256(`${file.name}\n${file.content}`);
    if (this.#postedMessages.files.includes(digest)) return;
    await this.attempt.check();
    await this.surface.upload(thread, file, mayHaveSucceeded || this.#previousWasInterrupted);
    this.#postedMessages.files.push(digest);
    await this.attempt.savePostedMessages(this.#postedMessages);
  }

  async #post(thread: string, message: Message): Promise<void> {
    await this.attempt.check();
    const key = this.#idempotencyKey(this.#postedMessages.posted);
    this.lastWrite = { key };
    const id = await this.surface.post(thread, message, key).catch((error: unknown) => {
      this.#mayHaveLostPost = error instanceof SurfaceError && error.failure.kind === "unsure";
      throw error;
    });
    this.lastWrite = { id };
    this.#shown.set(id, message);
    await this.#remember(id);
  }

  /** Returns false, and forgets the message, if someone has deleted it. */
  async #edit(thread: string, id: string, message: Message): Promise<boolean> {
    await this.attempt.check();
    this.lastWrite = { id };
    this.#shown.delete(id);
    const edited = await this.surface.edit(thread, id, message).then(() => true, ignoreGone);
    if (edited) this.#shown.set(id, message);
    else await this.#forget(id);
    return edited;
  }

  /** Looks for a post that succeeded without its id being recorded, and records it so that it is not posted twice. */
  async #adoptLostPost(thread: string): Promise<void> {
    const id = await this.surface.find(thread, this.#idempotencyKey(this.#postedMessages.posted));
    this.#mayHaveLostPost = false;
    if (id) await this.#remember(id);
  }

  async #remember(id: string): Promise<void> {
    this.#postedMessages.messages.push(id);
    this.#postedMessages.posted++;
    await this.attempt.savePostedMessages(this.#postedMessages);
  }

  async #forget(id: string): Promise<void> {
    this.#postedMessages.messages = this.#postedMessages.messages.filter((other) => other !== id);
    await this.attempt.savePostedMessages(this.#postedMessages);
  }

  #idempotencyKey(part: string | number): string {
    return `${this.attempt.claim.spec.id}-${part}`;
  }
}
