import type { z } from "zod";

const ERRORS = {
  "401: Unauthorized": [401, 0],
  "404: Not Found": [404, 0],
  "Unknown Channel": [404, 10003],
  "Unknown Guild": [404, 10004],
  "Unknown Message": [404, 10008],
  "Unknown User": [404, 10013],
  "Unknown Webhook": [404, 10015],
  "Unknown interaction": [404, 10062],
  "Interaction has already been acknowledged.": [400, 40060],
  "Missing Access": [403, 50001],
  "Cannot edit a message authored by another user": [403, 50005],
  "Cannot send an empty message": [400, 50006],
  "Cannot send messages to this user": [403, 50007],
  "Cannot send messages in a non-text channel": [400, 50008],
  "Missing Permissions": [403, 50013],
  "Cannot execute action on this channel type": [400, 50024],
  "Invalid Webhook Token": [401, 50027],
  "Invalid Form Body": [400, 50035],
  "Thread is archived": [400, 50083],
  "Cannot send messages to this user due to having no mutual guilds": [403, 50278],
  "A thread has already been created for this message": [400, 160004],
} as const;

/** An error response from Discord's API: an HTTP status and a JSON error code. */
export class FakeDiscordError extends Error {
  readonly status: number;
  readonly code: number;

  constructor(reason: keyof typeof ERRORS, details?: string) {
    super(details ? `${reason}: ${details}` : reason);
    [this.status, this.code] = ERRORS[reason];
  }
}

export function parseOrThrow<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const problems = result.error.issues.map(({ path, message }) => `${path.join(".")} ${message}`);
  throw new FakeDiscordError("Invalid Form Body", problems.join("; "));
}
