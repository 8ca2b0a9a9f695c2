import type { PlacedRequest } from "./request.ts";
import type { Note } from "./view.ts";

/** One message on a platform. `text` is Markdown that has been through `defuse` and fits `limits.length`. */
export interface Message {
  text: string;
  footer: Note[];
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
  defuse: (markdown: string) => string;
  /** Gives the thread to answer in, and starts one if need be. `again`: an earlier call may have got through. */
  open: (key: string, again: boolean) => Promise<string>;
  post: (thread: string, message: Message, key: string) => Promise<string>;
  /** The id of the message that was posted with `key`, if that post got through. */
  find: (thread: string, key: string) => Promise<string | undefined>;
  edit: (thread: string, id: string, message: Message) => Promise<void>;
  remove: (thread: string, id: string) => Promise<void>;
  /** Tells the requester alone. It works, where the platform allows, even when the bot cannot post. */
  whisper: (message: Message) => Promise<void>;
}

export type SurfaceFactory = (request: PlacedRequest) => Surface;

export type Trouble =
  /** Rate limited: the call did nothing. */
  | { kind: "limited"; waitMs: number }
  /** No answer, or a server error: the call may or may not have got through. */
  | { kind: "unsure" }
  /** Someone deleted the message. */
  | { kind: "gone" }
  /** Trying again will not help. `cure` is for the requester. */
  | { kind: "refused"; cure: string };

export class SurfaceError extends Error {
  override readonly name = "SurfaceError";

  constructor(
    readonly trouble: Trouble,
    options?: ErrorOptions,
  ) {
    super(trouble.kind === "refused" ? trouble.cure : trouble.kind, options);
  }
}
