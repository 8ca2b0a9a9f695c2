import type { RunError } from "@jumpseat/core";

/** The gateway's refusal, in its own words. A `status` of 0 is no answer at all. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Fired on `window` when the session turns out to have ended. */
export const SIGNED_OUT = "jumpseat:signed-out";

const UNREACHABLE = "Jumpseat cannot be reached just now.";

interface ApiCallOptions {
  method?: "POST" | "DELETE";
  body?: object;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** Paths are relative, so that a proxy can serve the console under any prefix. */
export async function request(path: string, { body, headers, ...rest }: ApiCallOptions = {}): Promise<Response> {
  const response = await fetch(`api/${path}`, {
    ...rest,
    body: body && JSON.stringify(body),
    // Another site's page cannot send a header of its own choosing.
    headers: { ...headers, "x-jumpseat-console": "1", ...(body && { "content-type": "application/json" }) },
  }).catch(() => Promise.reject(new ApiError(0, UNREACHABLE)));
  if (response.ok) return response;
  if (response.status === 401 && path !== "console/session") dispatchEvent(new Event(SIGNED_OUT));
  const { error } = (await response.json().catch(() => ({}))) as { error?: RunError };
  throw new ApiError(response.status, error?.message ?? UNREACHABLE);
}

export async function call<T>(path: string, options?: ApiCallOptions): Promise<T> {
  return (await (await request(path, options)).json()) as T;
}

/** Gives the new run's id. Sending again with the same `key` makes no second run. */
export async function startRun(command: string, key: string, conversation?: string): Promise<string> {
  const options = { method: "POST", body: { command, conversation }, headers: { "idempotency-key": key } } as const;
  return (await call<{ id: string }>("runs", options)).id;
}

export function sendInput(runId: string, input: { action: string } | { text: string }): Promise<unknown> {
  return call(`runs/${runId}/inputs`, { method: "POST", body: input });
}

/** `crypto.randomUUID` is missing on a page that is served over plain HTTP. */
export function newKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
