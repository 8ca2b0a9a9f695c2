import type { Attachment, PlacedRequest } from "../commands/request.ts";
import type { Button, FooterItem, Step, TextFile } from "../runs/view.ts";

/** One message on a platform. `text` is Markdown that has been through `escapeMentions` and fits `limits.length`. */
export interface Message {
  /** Empty while a run has not written anything yet. In that case the footer is not empty. */
  text: string;
  footer: FooterItem[];
  /** The agent's most recent steps. */
  steps?: Step[];
  /** The surface must encode the run's id and the button's action, so that a press reports both. */
  buttons?: Button[];
  /** Mention the requester, so that the platform notifies them. No other message may notify anyone. */
  notify?: boolean;
  /** More text will be appended, so a platform with native streaming may stream this message. */
  growing?: boolean;
}

/** A message that someone, or the bot, has written in a thread. */
export interface ChatPost {
  /** Ids sort chronologically when compared as strings. */
  id: string;
  author: string;
  /** True if the bot wrote it. */
  own: boolean;
  /** All that a reader sees of it, as Markdown: its text with people's names, and any quotes, embeds and tables. */
  text: string;
  attachments?: Attachment[];
}

interface SurfaceLimits {
  /** The maximum length of a message's text, in UTF-16 units, leaving space for a footer. */
  length: number;
  /** The minimum interval between two progress edits of one run. */
  editIntervalMs: number;
  /** The limit on progress edits, shared by all workers. */
  editsPerMinute: number;
}

/**
 * Posts and edits messages in one request's place. A surface makes each API call once and throws a `SurfaceError` if it
 * fails. The worker's delivery code does the pacing, splitting and retrying.
 */
export interface Surface {
  limits: SurfaceLimits;
  /** Escapes the mentions in untrusted Markdown, so that it notifies nobody. */
  escapeMentions: (markdown: string) => string;
  /** Rewrites the Markdown that the platform does not render, before it is split. With `growing`, more will follow. */
  adaptMarkdown?: (markdown: string, growing?: boolean) => string;
  /** Returns the thread to answer in, creating it if needed. `again` is true if an earlier call may have succeeded. */
  open: (key: string, again: boolean) => Promise<string>;
  /** Posts a message and returns its id. `key` lets `find` locate it if the platform's response is lost. */
  post: (thread: string, message: Message, key: string) => Promise<string>;
  /** Returns the id of the message that was posted with `key`, if that post succeeded. */
  find: (thread: string, key: string) => Promise<string | undefined>;
  /**
   * Returns the ids of all messages posted with `key`, in the thread or beside its root message, so that duplicates can
   * be removed. Not needed on a platform that deduplicates posts itself.
   */
  findAll?: (thread: string, key: string) => Promise<string[]>;
  edit: (thread: string, id: string, message: Message) => Promise<void>;
  remove: (thread: string, id: string) => Promise<void>;
  /** Sends a message that only the requester sees. Where the platform allows, it works even if the bot cannot post. */
  postEphemeral: (message: Message) => Promise<void>;
  /**
   * Shows the platform's typing or working indicator in a thread, and returns a function that ends it. It returns at
   * once and ignores failures, so it never delays an answer.
   */
  showWorking?: (thread: string) => () => void;
  /** Uploads a file to the thread. `again` is true if an earlier call may have succeeded. */
  upload: (thread: string, file: TextFile, again: boolean) => Promise<void>;
  /** The thread's messages before this request, oldest first. The middle of a very long thread is left out. */
  history: (thread: string) => Promise<ChatPost[]>;
  download: (attachment: Attachment) => Promise<Uint8Array>;
  /** The requester's IANA time zone, or undefined if the lookup fails. */
  timeZone?: () => Promise<string | undefined>;
}

/** Creates a run's surface. With `direct`, it answers in the requester's direct messages, wherever they asked. */
export type SurfaceFactory = (request: PlacedRequest, run: { id: string; direct: boolean }) => Surface;

export type SurfaceFailure =
  /** Rate limited. The call had no effect. */
  | { kind: "limited"; waitMs: number }
  /** No response, or a server error. The call may or may not have taken effect. */
  | { kind: "unsure" }
  /** Someone deleted the message. */
  | { kind: "gone" }
  /** A permanent failure, which retrying will not fix. `hint` tells the requester what to do. */
  | { kind: "refused"; hint: string };

export class SurfaceError extends Error {
  override readonly name = "SurfaceError";

  constructor(
    readonly failure: SurfaceFailure,
    options?: ErrorOptions,
  ) {
    super(failure.kind === "refused" ? failure.hint : failure.kind, options);
  }
}
