import type { Attachment, PlacedRequest } from "../commands/request.ts";
import type { Button, FooterItem, Step, TextFile } from "../runs/view.ts";

/** One message on a platform. `text` is Markdown that has been through `defuse` and fits `limits.length`. */
export interface Message {
  /** Empty while a run is working and has written nothing; the footer then is not. */
  text: string;
  footer: FooterItem[];
  /** The last few things that the agent has done. */
  steps?: Step[];
  /** A press must come back with the run's id and the button's action. */
  buttons?: Button[];
  /** It names the requester, so that the platform notifies them. Nothing else may ever notify anyone. */
  notify?: boolean;
  /** More text is expected at its end, so a platform with native streaming may stream it. */
  growing?: boolean;
}

/** A message that someone, or the bot, has written in a thread. */
export interface ChatPost {
  /** Grows with time: a later post's is greater, as a string. */
  id: string;
  author: string;
  /** The bot itself wrote it. */
  own: boolean;
  text: string;
}

export interface SurfaceLimits {
  /** The most that a message's text may hold, in UTF-16 units, with room left for a footer. */
  length: number;
  /** The pause between two progress edits of one run. */
  editIntervalMs: number;
  /** How many progress edits all workers together may make. */
  editsPerMinute: number;
}

/**
 * Shows messages in the place of one request. A surface makes each call once and reports what went wrong as a
 * `SurfaceError`; pacing, splitting and retrying are the delivery's.
 */
export interface Surface {
  limits: SurfaceLimits;
  /** Takes out of untrusted Markdown whatever would notify someone. */
  escapeMentions: (markdown: string) => string;
  /** Gives the thread to answer in, and starts one if need be. `again`: an earlier call may have got through. */
  open: (key: string, again: boolean) => Promise<string>;
  post: (thread: string, message: Message, key: string) => Promise<string>;
  /** The id of the message that was posted with `key`, if that post got through. */
  find: (thread: string, key: string) => Promise<string | undefined>;
  /**
   * The ids of all messages that were posted with `key`, in the thread or beside its root. A platform that itself drops
   * a repeated post needs none.
   */
  findAll?: (thread: string, key: string) => Promise<string[]>;
  edit: (thread: string, id: string, message: Message) => Promise<void>;
  remove: (thread: string, id: string) => Promise<void>;
  /** Tells the requester alone. It works, where the platform allows, even when the bot cannot post. */
  postEphemeral: (message: Message) => Promise<void>;
  /** `again`: an earlier call may have got through. */
  upload: (thread: string, file: TextFile, again: boolean) => Promise<void>;
  /** What was said in a thread before this request, oldest first. Of a very long thread, its start and its end. */
  history: (thread: string) => Promise<ChatPost[]>;
  download: (attachment: Attachment) => Promise<Uint8Array>;
}

/** With `direct`, `open` gives a thread in the requester's direct messages, wherever the request was made. */
export type SurfaceFactory = (request: PlacedRequest, run: { id: string; direct: boolean }) => Surface;

export type SurfaceFailure =
  /** Rate limited: the call did nothing. */
  | { kind: "limited"; waitMs: number }
  /** No answer, or a server error: the call may or may not have got through. */
  | { kind: "unsure" }
  /** Someone deleted the message. */
  | { kind: "gone" }
  /** Trying again will not help. `cure` is for the requester. */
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
