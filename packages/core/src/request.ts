import type { ErrorCode } from "./errors.ts";

export type Platform = "slack" | "discord" | "github";

export interface Requester {
  /** `slack:U012AB3CD` for a person; `cli` and the like for the operator's own doors. */
  id: string;
  kind: "person" | "operator";
  name?: string;
}

/** Where an answer goes. */
export interface Place {
  platform: Platform;
  channel: string;
  /** Unique on its platform. Absent when the request has no message of its own to answer under. */
  thread?: string;
  /** The requester's direct messages with the bot. */
  direct?: boolean;
  /** Notes from a platform's adapter to its own surface, such as a response URL. Nothing else reads them. */
  details?: Record<string, string>;
}

/** What every adapter makes of its platform's payload. */
export interface Request {
  /** The event's identity: requests with one key make one run. */
  key: string;
  requester: Requester;
  text: string;
  /** Absent when the requester follows the run's events instead, as the terminal does. */
  place?: Place;
  /** The channel is shared with another organization. */
  external?: boolean;
  /** Said in a thread without naming the bot. It counts only where its author has a conversation going. */
  overheard?: boolean;
  attachments?: Attachment[];
  /** Names the conversation, for a door that has no threads. */
  conversation?: string;
  /** The folder that a terminal chat was started in. */
  folder?: string;
}

export interface Attachment {
  name: string;
  mediaType: string;
  bytes: number;
  /** Only the platform's own surface can fetch it. */
  url: string;
}

/** Someone has pressed one of a run's buttons. */
export interface Press {
  /** The event's identity: presses with one key count once. */
  key: string;
  runId: string;
  action: string;
  requester: Requester;
  /** Where to tell the one who pressed. */
  place?: Place;
}

export type PlacedRequest = Request & { place: Place };

export type Submission =
  /** A `notice` is for the requester alone, such as that their message waits its turn. */
  | { outcome: "accepted" | "duplicate"; runId: string; notice?: string }
  /** Nothing is to be said or done, as when an event that was refused comes again. */
  | { outcome: "ignored" }
  | { outcome: "refused"; code: ErrorCode; message: string };

/** The only way in. Each method resolves as `accepted` only once Redis has the request, and never rejects. */
export interface Desk {
  submit: (request: Request) => Promise<Submission>;
  press: (press: Press) => Promise<Submission>;
}

/** What a channel's settings, such as its default repository, are filed under. */
export function scopeOf({ place, requester }: Request): string {
  return place ? `${place.platform}:${place.channel}` : requester.id;
}
