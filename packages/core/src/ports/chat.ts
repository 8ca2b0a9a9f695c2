import type { Attachment, Request } from "../commands/request.ts";
import type { ChatPost } from "../messages/surface.ts";
import type { Button } from "../runs/view.ts";

/** The chat in which a run was requested, on any platform. */
export interface Chat {
  /** The thread that the run answers in, once it has been created. Undefined if the answer is ephemeral. */
  thread: () => Promise<string | undefined>;
  /** The messages that precede the request in its thread. */
  history: () => Promise<ChatPost[]>;
  download: (attachment: Attachment) => Promise<Uint8Array>;
  /** The requester's IANA time zone, where the platform knows it. It never rejects. */
  timeZone?: () => Promise<string | undefined>;
  /** Sends a message that only the person the run acts for can see. It is not stored in the run's record. */
  postEphemeral: (markdown: string) => Promise<void>;
}

export interface FollowUp extends Pick<Request, "quoted" | "attachments"> {
  runId: string;
  text: string;
}

/** The requester's messages and button presses while the run is in progress. */
export interface Inbox {
  /**
   * Asks a question in the thread, one at a time. Returns the index of the pressed choice, a typed message if `typed`
   * allows one, or undefined if there is no answer within `limits.answerSeconds`.
   */
  ask: (question: {
    text: string;
    choices: Omit<Button, "action">[];
    typed?: boolean;
    /** Aborting this withdraws the question, which then has no answer. */
    signal?: AbortSignal;
  }) => Promise<number | FollowUp | undefined>;
  /** Calls `take` with each message that is not an answer to a question. If it returns false, it is retried later. */
  listen: (take: (message: FollowUp) => boolean) => void;
}
