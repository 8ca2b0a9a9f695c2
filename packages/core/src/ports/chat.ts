import type { Attachment } from "../commands/request.ts";
import type { ChatPost } from "../messages/surface.ts";
import type { Button } from "../runs/view.ts";

/** The chat that a run was asked in, whichever platform that is. */
export interface Chat {
  /** The thread that the run answers in, once it is open. Undefined for an answer to the requester alone. */
  thread: () => Promise<string | undefined>;
  /** What was said before the request in the thread where it was made. */
  history: () => Promise<ChatPost[]>;
  download: (attachment: Attachment) => Promise<Uint8Array>;
  /** Tells the one whom the run acts for, and nobody else. It is not kept in the run's record. */
  postEphemeral: (markdown: string) => Promise<void>;
}

export interface FollowUp {
  runId: string;
  text: string;
}

/** What the requester says and presses while the run is working. */
export interface Inbox {
  /**
   * Asks in the thread, one question at a time. Gives the index of the choice that was pressed, a typed message if
   * `typed` allows one, or undefined after the limit for an answer.
   */
  ask: (question: {
    text: string;
    choices: Omit<Button, "action">[];
    typed?: boolean;
  }) => Promise<number | FollowUp | undefined>;
  /** Offers `take` each message that answers no question, and again later if it returns false. */
  listen: (take: (message: FollowUp) => boolean) => void;
}
