import type { ErrorCode } from "./errors.ts";
import type { Platform } from "./request.ts";

/** An HTTP request as it arrived, since signatures cover the exact bytes. */
export interface RawRequest {
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
}

export interface Hook {
  path: string;
  /** In bytes. */
  bodyLimit: number;
  handle: (request: RawRequest) => Promise<{ status: number; body?: unknown }>;
}

/** Turns one platform's payloads into requests. It gets them over its own connection, or through a route. */
export interface Adapter {
  platform: Platform;
  hook?: Hook;
  /** Begins to connect, and keeps trying until `stop`. */
  start: () => void;
  /** Why it cannot take requests just now, if it cannot. */
  trouble: () => string | undefined;
  stop: () => Promise<void>;
}

/** A hook's refusal, in the shape of the API's errors. */
export function problem(status: number, code: ErrorCode, message: string): { status: number; body: object } {
  return { status, body: { error: { code, message } } };
}
