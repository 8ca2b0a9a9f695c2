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
  /** Absent when the request has no message of its own to answer under. */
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
}

export type PlacedRequest = Request & { place: Place };

export type Submission =
  | { outcome: "accepted" | "duplicate"; runId: string }
  /** Nothing is to be said or done, as when an event that was refused comes again. */
  | { outcome: "ignored" }
  | { outcome: "refused"; code: ErrorCode; message: string };

/** The only door. It resolves as `accepted` only once the request is in Redis. */
export type Submit = (request: Request) => Promise<Submission>;

/** What a channel's settings, such as its default repository, are filed under. */
export function scopeOf({ place, requester }: Request): string {
  return place ? `${place.platform}:${place.channel}` : requester.id;
}
