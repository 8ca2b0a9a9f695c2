import type { PlacedRequest } from "../commands/request.ts";

/** A mention or a direct message that was found in a platform's history. */
export interface MissedMessage {
  /** The key of the request that it stands for. */
  key: string;
  sentAt: number;
  /** Handles it as if its event had just arrived. */
  submit: () => Promise<void>;
}

/** One search of a platform's history, for the messages that were sent between `from` and `to`. */
export interface HistorySearch {
  from: number;
  to: number;
  /** The latest requests from the platform, newest first. They show where the bot is used. */
  recent: PlacedRequest[];
  /** The user ids of the latest requesters who have no direct message among `recent`. */
  peopleWithoutDirect: string[];
  /**
   * Makes a call that fails with a `SurfaceError`, paced with the other calls of the same `method`, and retried. If it
   * fails for good or the search has used up its calls, `what` is logged as unread and the result is undefined.
   */
  read: <T>(method: string, what: string, call: () => Promise<T>) => Promise<T | undefined>;
  /** Logs something that the search had to leave out. */
  skip: (what: string, reason: string) => void;
}

/** Finds the messages that a platform could not deliver, because no gateway was connected. */
export interface ChatHistory {
  /** How many calls of one method a search may make. It leaves room in the platform's limit for live requests. */
  pace: { calls: number; perMs: number };
  search: (search: HistorySearch) => Promise<MissedMessage[]>;
}
