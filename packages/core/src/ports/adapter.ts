import type { ErrorCode } from "../util/errors.ts";
import type { Platform } from "../commands/request.ts";

/** An HTTP request as it arrived, since signatures cover the exact bytes. */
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

/** Turns one platform's payloads into requests. It gets them over its own connection, or through a route. */
export interface Adapter {
  platform: Platform;
  hook?: WebhookRoute;
  /** Begins to connect, and keeps trying until `stop`. */
  start: () => void;
  /** Why it cannot take requests just now, if it cannot. */
  notReadyReason: () => string | undefined;
  stop: () => Promise<void>;
}

/** A hook's refusal, in the shape of the API's errors. */
export function errorResponse(status: number, code: ErrorCode, message: string): { status: number; body: object } {
  return { status, body: { error: { code, message } } };
}
