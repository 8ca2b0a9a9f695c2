export interface SessionOptions {
  /** Replaces the runtime's own system prompt. */
  system: string;
}

export interface Prompt {
  text: string;
  /** The reply that the answer streams into. Without one, nothing is shown. */
  reply?: number;
}

export interface Answer {
  text: string;
  /** The model that really answered. */
  model?: string;
}

export interface Session {
  send: (prompt: Prompt) => Promise<Answer>;
}

/** The model, with the requester's credential. */
export interface Agent {
  /**
   * Runs one turn in a session of its own, which is gone when this returns, however it ends. `work` starts at once,
   * while the session is still being made. If the runtime dies, `work` runs again in a new session.
   */
  turn: <T>(options: SessionOptions, work: (session: Session) => Promise<T>) => Promise<T>;
}
