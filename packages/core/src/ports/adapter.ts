import type { ErrorCode } from "../util/errors.ts";
import type { Platform } from "../commands/request.ts";
import type { ChatHistory } from "./chat-history.ts";

/** An HTTP request with its body unparsed, because a webhook's signature covers the exact bytes. */
export interface RawRequest {
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
}

export interface WebhookRoute {
  path: string;
  /** In bytes. */
  bodyLimit: number;
  handle: (request: RawRequest) => Promise<{ status: number; body?: unknown }>;
}

/** Receives one platform's events, over its own connection or a webhook route, and submits them as requests. */
export interface Adapter {
  platform: Platform;
  hook?: WebhookRoute;
  history?: ChatHistory;
  /**
   * Starts connecting, and keeps retrying until `stop` is called. An adapter with a `history` calls `onConnected` for
   * each connection before which it may have missed messages.
   */
  start: (onConnected?: () => void) => void;
  /**
   * Why the adapter cannot receive requests right now, or undefined if it is ready. It is "connecting" until the first
   * attempt to connect has ended, which `/ready` waits for.
   */
  notReadyReason: () => string | undefined;
  stop: () => Promise<void>;
}

/** An error response for a webhook route, in the same format as the HTTP API's errors. */
export function errorResponse(status: number, code: ErrorCode, message: string): { status: number; body: object } {
  return { status, body: { error: { code, message } } };
}
