/** One turn of a conversation, as text. */
export interface TurnText {
  question: string;
  answer?: string;
}

export interface ExportedSession {
  /** The id under which the Copilot CLI resumes it. */
  sessionId: string;
  /** The content of its `events.jsonl`. */
  events: string;
  attachmentsLeftOut: number;
}

export interface ImportedSession {
  /** A value for `SessionOptions.resume`. */
  snapshot: string;
  turns: TurnText[];
  attachmentsLeftOut: number;
}

/** Converts between a conversation and the `events.jsonl` of the Copilot CLI. It makes no model request. */
export interface SessionTransfer {
  /**
   * Writes a conversation without the install's secrets. The turns that the snapshot does not cover are added from
   * their text, and so are all of them if it cannot be read.
   */
  export: (conversation: {
    snapshot?: { state: string; covers: number };
    turns: TurnText[];
  }) => Promise<ExportedSession>;
  /** Reads an untrusted file. Throws a `JumpseatError` that says what is wrong with it. */
  import: (file: Uint8Array) => Promise<ImportedSession>;
}
