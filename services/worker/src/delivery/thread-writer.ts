import { isDeepStrictEqual } from "node:util";
import { render, sha256, SurfaceError, type Message, type Surface, type TextFile } from "@jumpseat/core";
import type { Attempt, PostedMessages } from "@jumpseat/store";
import { ignoreGone, type LastWrite } from "./reconcile-messages.ts";

/** A run's messages on a surface. It makes them match a list, with as few calls as it can. */
export class ThreadWriter {
  /** The message that was written last, or was being written. */
  last?: LastWrite;
  readonly #ledger: PostedMessages;
  /** What each message is known to show. One that an earlier attempt wrote is not in here, so it is rewritten. */
  readonly #shown = new Map<string, Message>();
  /** A post may have got through without its id reaching the ledger. */
  #unsure: boolean;
  readonly #interrupted: boolean;

  constructor(
    private readonly surface: Surface,
    private readonly attempt: Attempt,
  ) {
    const { ledger, number, rested, saved } = attempt.claim;
    this.#ledger = ledger;
    this.#unsure = number > 1 && !rested;
    this.#interrupted = this.#unsure;
    const left = rested && saved ? render(saved.view, surface) : [];
    for (const [index, id] of ledger.messages.entries()) if (left[index]) this.#shown.set(id, left[index]);
  }

  async open(unsure: boolean): Promise<string> {
    if (this.#ledger.thread) return this.#ledger.thread;
    await this.attempt.check();
    this.last = { key: this.#key("root") };
    const thread = await this.surface.open(this.#key("root"), unsure || this.#unsure);
    this.#ledger.thread = thread;
    await this.attempt.saveLedger(this.#ledger);
    return thread;
  }

  /** Posts what is new, and edits what has changed as far as `mayEdit` allows. Tells whether all of it is shown. */
  async write(thread: string, messages: Message[], mayEdit: () => Promise<boolean>): Promise<boolean> {
    if (this.#unsure) await this.#adoptLostPost(thread);
    let complete = true;
    for (const [index, message] of messages.entries()) {
      const id = this.#ledger.messages[index];
      if (!id) await this.#post(thread, message);
      else if (isDeepStrictEqual(this.#shown.get(id), message)) continue;
      else if (this.#shown.has(id) && !(await mayEdit())) complete = false;
      // The later messages move up to take a deleted one's place, so the text stays in order.
      else if (!(await this.#edit(thread, id, message)))
        return this.write(thread, messages, () => Promise.resolve(true));
    }
    return complete;
  }

  /** Removes all but the first `count` messages, as when a second attempt's answer is shorter than the first's. */
  async trim(thread: string, count: number): Promise<void> {
    for (const id of this.#ledger.messages.slice(count)) {
      await this.attempt.check();
      await this.surface.remove(thread, id).catch(ignoreGone);
      await this.#forget(id);
    }
  }

  async upload(thread: string, file: TextFile, unsure: boolean): Promise<void> {
    const digest = sha256(`${file.name}\n${file.content}`);
    if (this.#ledger.files.includes(digest)) return;
    await this.attempt.check();
    await this.surface.upload(thread, file, unsure || this.#interrupted);
    this.#ledger.files.push(digest);
    await this.attempt.saveLedger(this.#ledger);
  }

  async #post(thread: string, message: Message): Promise<void> {
    await this.attempt.check();
    const key = this.#key(this.#ledger.posted);
    this.last = { key };
    const id = await this.surface.post(thread, message, key).catch((error: unknown) => {
      this.#unsure = error instanceof SurfaceError && error.failure.kind === "unsure";
      throw error;
    });
    this.last = { id };
    this.#shown.set(id, message);
    await this.#remember(id);
  }

  async #edit(thread: string, id: string, message: Message): Promise<boolean> {
    await this.attempt.check();
    this.last = { id };
    this.#shown.delete(id);
    const edited = await this.surface.edit(thread, id, message).then(() => true, ignoreGone);
    if (edited) this.#shown.set(id, message);
    else await this.#forget(id);
    return edited;
  }

  async #adoptLostPost(thread: string): Promise<void> {
    const id = await this.surface.find(thread, this.#key(this.#ledger.posted));
    this.#unsure = false;
    if (id) await this.#remember(id);
  }

  async #remember(id: string): Promise<void> {
    this.#ledger.messages.push(id);
    this.#ledger.posted++;
    await this.attempt.saveLedger(this.#ledger);
  }

  async #forget(id: string): Promise<void> {
    this.#ledger.messages = this.#ledger.messages.filter((kept) => kept !== id);
    await this.attempt.saveLedger(this.#ledger);
  }

  #key(part: string | number): string {
    return `${this.attempt.claim.order.id}-${part}`;
  }
}
