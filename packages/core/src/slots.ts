import { DAY, MINUTE } from "./format.ts";
import { sha256 } from "./ids.ts";
import type { Slot } from "./ports/shelf.ts";
import type { Requester } from "./request.ts";

// The stored values that tasks write and the services read. A value that only tasks use has its slot beside them.

/** How long conversations and run records are kept after their last use. */
export const RETENTION_MS = 30 * DAY;

export interface Preferences {
  model?: string;
  effort?: string;
  instructions?: string;
}

export function preferencesOf(requesterId: string): Slot<Preferences> {
  return { key: `preferences:${requesterId}`, ttlMs: "forever" };
}

/** The id of the conversation that someone has going in a thread. */
export function conversationAt(requesterId: string, thread: string): Slot<string> {
  return { key: `conversation-at:${requesterId}:${thread}`, ttlMs: RETENTION_MS };
}

/** The issues that were deleted from a repository or moved out of it. Each is noted for as long as an index can last. */
export function departuresFrom(repo: string): Slot<{ number: number; at: number }[]> {
  return { key: `departures:${repo}`, ttlMs: RETENTION_MS };
}

/** The id of a run that takes someone's replies in a thread for as long as it is open to inputs, as a fleet does. */
export function listenerAt(requesterId: string, thread: string): Slot<string> {
  return { key: `listener-at:${requesterId}:${thread}`, ttlMs: RETENTION_MS };
}

export const CONSOLE_LINK_MS = 10 * MINUTE;

/** Whom a one-time link to the console signs in. The names of keys are not encrypted, hence the digest. */
export function consoleLink(code: string): Slot<Requester> {
  return { key: `console-link:${sha256(code)}`, ttlMs: CONSOLE_LINK_MS };
}
