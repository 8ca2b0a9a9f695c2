import type { Gap } from "@jumpseat/core";

/** Names a custom agent. Its file is read again for each turn. */
export interface AgentRef {
  repo: string;
  name: string;
}

/** One turn of a conversation: a question and its answer. */
export interface Exchange {
  runId: string;
  question: string;
  /** Absent when the turn failed or was stopped. */
  answer?: string;
  gaps?: Gap[];
  /** It was taken in direct messages. */
  isPrivate?: boolean;
  /**
   * The conversation's custom agent from this turn on. It is stored with each turn, so that a choice made in a private
   * turn is hidden along with that turn.
   */
  agent?: AgentRef;
  /** Messages that arrived during the turn and were answered as part of it. */
  followUps: { runId: string; text: string }[];
  /**
   * Set if `answer` is a summary that has replaced this many turns. Summaries come first. They have the form of a turn,
   * so that a release which does not know this field still gives them to the model.
   */
  summarizes?: number;
}

export const isSummary = ({ summarizes }: Exchange): boolean => summarizes !== undefined;

/** Counts turns, including those that a summary has replaced. */
export function countTurns(exchanges: Exchange[]): number {
  return exchanges.reduce((total, { summarizes = 1 }) => total + summarizes, 0);
}

export const countSummarized = (exchanges: Exchange[]): number => countTurns(exchanges.filter(isSummary));

export interface Conversation {
  exchanges: Exchange[];
  /** The agent session's saved state, which includes the first `covers` exchanges. */
  snapshot?: { state: string; covers: number };
  /** Permission scopes that the requester has allowed for the whole conversation. */
  allowed: string[];
  /** What the model has already been given: issue references, and the id of the last message in each thread. */
  seen: { refs: string[]; posts: Record<string, string> };
  /** For each thread, the last message whose files were in a session that grew too large. They are not read again. */
  droppedFiles?: Record<string, string>;
}

export function newConversation(): Conversation {
  return { exchanges: [], allowed: [], seen: { refs: [], posts: {} } };
}
