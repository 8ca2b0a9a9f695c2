import { codeBlock, formatRef, MINUTE, splitMarkdown, SurfaceError } from "@jumpseat/core";
import type { Audit, ChatPost, Message, Ref, Surface, TextFile, SurfaceFailure } from "@jumpseat/core";
import { z } from "zod";
import { readFirstAndLastComments } from "../reads/discussion.ts";
import { statusOf } from "../api/failures.ts";
import type { GitHubIdentity } from "../access/identity.ts";
import { RestClient } from "../api/rest.ts";
import { noWriteIdentityError } from "../writes/write.ts";
import { commentSchema, toChatPost, type Comment } from "./comment.ts";
import { ReviewThread } from "./review-thread.ts";
import { bodyOf, escapeMentions, markerIn, markerOf } from "./text.ts";
import { toSurfaceError } from "./failures.ts";

/** Starts the id of a reply in a review thread, which has other routes than a comment in the conversation. */
const REPLY = "r";

/** A report's heading and source link. The posted answer shows these as its title and footer. */
const PREAMBLE = /^# .*\n+(?:\[.*\)\n)?/;

interface CommentSurfaceOptions {
  apiUrl: string;
  service: (signal: AbortSignal) => GitHubIdentity;
  audit: Audit;
  runId: string;
  /** The id of the comment that contained the request, if there was one. */
  requestCommentId?: number;
  /** The id of the first comment of the review thread to answer in. */
  reviewThread?: number;
}

/**
 * Delivers a run's messages as comments on one issue or pull request, using the service's identity. In a review thread
 * they are replies, unless the thread takes none.
 */
export class CommentSurface implements Surface {
  /**
   * GitHub allows 500 writes an hour. Progress edits use at most 300, leaving the rest for new comments and final
   * edits.
   */
  readonly limits = { length: 60_000, editIntervalMs: 3000, editsPerMinute: 5 };
  readonly escapeMentions = (markdown: string): string => escapeMentions(markdown, this.ref.repo);
  /** The comments that this attempt has written, by id. */
  readonly #written = new Map<string, { marker: string; text: string }>();
  readonly #subject: string;
  readonly #issue: string;
  readonly #reviewThread?: ReviewThread;

  constructor(
    private readonly ref: Ref,
    private readonly options: CommentSurfaceOptions,
  ) {
    this.#subject = formatRef(ref);
    this.#issue = `/repos/${ref.repo}/issues/${ref.number}`;
    if (options.reviewThread) this.#reviewThread = new ReviewThread(ref, options.reviewThread);
  }

  open(): Promise<string> {
    return Promise.resolve(this.#reviewThread?.id ?? this.#subject);
  }

  async post(_thread: string, message: Message, key: string): Promise<string> {
    const marker = markerOf(key);
    const body = bodyOf(marker, message, this.ref.repo);
    const id = await this.#call(async (rest) => {
      const reply = await this.#reviewThread?.reply(rest, body);
      if (reply) return `${REPLY}${reply.id}`;
      return String((await rest.send("POST", `${this.#issue}/comments`, { body }, commentSchema)).id);
    });
    this.#written.set(id, { marker, text: message.text });
    await this.options.audit({ kind: "write", what: `commented on ${this.#subject}` });
    return id;
  }

  async find(thread: string, key: string): Promise<string | undefined> {
    return (await this.findAll(thread, key))[0];
  }

  async findAll(_thread: string, key: string): Promise<string[]> {
    const [comments, thread] = await this.#call((rest) =>
      Promise.all([rest.all(`${this.#issue}/comments`, commentSchema), this.#reviewThread?.read(rest)]),
    );
    const idsIn = (list: Comment[], prefix: string): string[] =>
      list.filter(({ body }) => markerIn(body) === markerOf(key)).map(({ id }) => `${prefix}${id}`);
    return [...idsIn(thread?.comments ?? [], REPLY), ...idsIn(comments, "")];
  }

  edit(_thread: string, id: string, message: Message): Promise<void> {
    return this.#onComment(id, async (rest, path) => {
      const known = this.#written.get(id)?.marker ?? markerIn((await rest.get(path, commentSchema)).body);
      const marker = known ?? markerOf(id);
      await rest.send("PATCH", path, { body: bodyOf(marker, message, this.ref.repo) }, z.unknown());
      this.#written.set(id, { marker, text: message.text });
    });
  }

  async remove(_thread: string, id: string): Promise<void> {
    await this.#onComment(id, (rest, path) => rest.send("DELETE", path, undefined, z.unknown()));
    this.#written.delete(id);
    await this.options.audit({ kind: "write", what: `deleted its own comment on ${this.#subject}` });
  }

  /** GitHub has no private messages, so this posts an ordinary comment, at most once for each run and text. */
  async postEphemeral(message: Message): Promise<void> {
    const key = `${this.options.runId}-${message.text}`;
    if (!(await this.find(this.#subject, key))) await this.post(this.#subject, message, key);
  }

  /**
   * The API does not support attachments, so the file is posted as collapsed sections, unless the answer already
   * contains it.
   */
  async upload(_thread: string, { name, content }: TextFile): Promise<void> {
    const markdown = name.endsWith(".md") ? this.escapeMentions(content) : codeBlock(content);
    const shown = [...this.#written.values()].map(({ text }) => text).join("\n");
    const lines = markdown.replace(PREAMBLE, "").split("\n");
    if (lines.every((line) => shown.includes(line.trim()))) return;
    const summary = `<summary><code>${name.replace(/[^\w.-]/g, "_")}</code></summary>`;
    for (const part of splitMarkdown(markdown, this.limits.length))
      await this.postEphemeral({ text: `<details>${summary}\n\n${part}\n\n</details>`, footer: [] });
  }

  async history(): Promise<ChatPost[]> {
    const { requestCommentId = Infinity } = this.options;
    const { comments, code } = await this.#call((rest) => this.#reviewThread?.read(rest) ?? this.#conversation(rest));
    const posts = comments.filter(({ id }) => id < requestCommentId).map(toChatPost);
    const aboutCode = code ? [toChatPost({ id: 0, user: { login: "GitHub" }, body: code })] : [];
    return [...aboutCode, ...posts.filter(({ text }) => text !== "")];
  }

  download(): Promise<Uint8Array> {
    return Promise.reject(new SurfaceError({ kind: "refused", hint: "Comments carry no attachments. Ask in chat." }));
  }

  async #conversation(rest: RestClient): Promise<{ comments: Comment[]; code?: string }> {
    const { first, newest = [] } = await readFirstAndLastComments(rest, this.#issue, z.array(commentSchema));
    return { comments: [...first, ...newest] };
  }

  async #onComment(id: string, work: (rest: RestClient, path: string) => Promise<unknown>): Promise<void> {
    const comment = id.startsWith(REPLY) ? `pulls/comments/${id.slice(REPLY.length)}` : `issues/comments/${id}`;
    await this.#call((rest) => work(rest, `/repos/${this.ref.repo}/${comment}`), { kind: "gone" });
  }

  /**
   * Runs `work` with the service's token, renewing the token once after a 401. `missing` is the failure to report for a
   * 404 when the issue itself still exists.
   */
  async #call<T>(work: (rest: RestClient) => Promise<T>, missing?: SurfaceFailure): Promise<T> {
    const { apiUrl, service } = this.options;
    const signal = AbortSignal.timeout(5 * MINUTE);
    const { token, renew } = service(signal);
    const attempt = async (mayRenew: boolean): Promise<T> => {
      const current = await token(this.ref.repo);
      if (!current) throw noWriteIdentityError(this.#subject);
      const rest = new RestClient(apiUrl, current, signal);
      return work(rest).catch(async (error: unknown) => {
        if (statusOf(error) === 404) {
          // Read the issue itself, which throws a more specific error if it was deleted or moved.
          await rest.get(this.#issue, z.unknown());
          if (missing) throw new SurfaceError(missing, { cause: error });
        }
        if (statusOf(error) !== 401 || !renew || !mayRenew) throw error;
        await renew(current, this.ref.repo);
        return attempt(false);
      });
    };
    return attempt(true).catch((cause: unknown) => {
      throw toSurfaceError(cause, this.#subject);
    });
  }
}
