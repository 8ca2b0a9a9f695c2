import type { RunError } from "@jumpseat/core";

/** An error response from the gateway, with its message. A `status` of 0 means that there was no response. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The event fired on `window` when a response shows that the session has ended. */
export const SIGNED_OUT = "jumpseat:signed-out";

const UNREACHABLE = "Jumpseat cannot be reached just now.";

interface ApiCallOptions {
  method?: "POST" | "DELETE";
  body?: object;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/**
 * Calls the gateway, and throws an `ApiError` on failure. The URL is relative, so that a proxy can serve the console
 * under any prefix.
 */
export async function request(path: string, { body, headers, ...rest }: ApiCallOptions = {}): Promise<Response> {
  const response = await fetch(`api/${path}`, {
    ...rest,
    body: body && JSON.stringify(body),
    // CSRF protection: the gateway requires this custom header, which a page on another site cannot send.
    headers: { ...headers, "x-jumpseat-console": "1", ...(body && { "content-type": "application/json" }) },
  }).catch(() => Promise.reject(new ApiError(0, UNREACHABLE)));
  if (response.ok) return response;
  if (response.status === 401 && path !== "console/session") dispatchEvent(new Event(SIGNED_OUT));
  const { error } = (await response.json().catch(() => ({}))) as { error?: RunError };
  throw new ApiError(response.status, error?.message ?? UNREACHABLE);
}

/** Like `request`, but returns the parsed JSON body. */
export async function call<T>(path: string, options?: ApiCallOptions): Promise<T> {
  return (await (await request(path, options)).json()) as T;
}

/** Starts a run and returns its id. `key` is the idempotency key: sending it again starts no second run. */
export async function startRun(command: string, key: string, conversation?: string): Promise<string> {
  const options = { method: "POST", body: { command, conversation }, headers: { "idempotency-key": key } } as const;
  return (await call<{ id: string }>("runs", options)).id;
}

export function sendInput(runId: string, input: { action: string } | { text: string }): Promise<unknown> {
  return call(`runs/${runId}/inputs`, { method: "POST", body: input });
}

/** Makes a random idempotency key. `crypto.randomUUID` is unavailable on pages served over plain HTTP. */
export function newKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
