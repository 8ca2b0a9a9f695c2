import { z } from "zod";

/** An error from Slack's Web API, which is sent as status 200 with `ok: false` and an error code. */
export class FakeSlackError extends Error {
  constructor(
    readonly code: string,
    readonly details: string[] = [],
  ) {
    super(code);
  }
}

export function parseOrThrow<T>(schema: z.ZodType<T>, value: unknown, code: string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new FakeSlackError(
    code,
    result.error.issues.map(({ path, message }) => `[ERROR] ${message} [json-pointer:/${path.join("/")}]`),
  );
}

/** Parses an argument if it is a string. Forms encode structured arguments as JSON text; JSON bodies do not. */
export function fromJson(value: unknown, code: string): unknown {
  if (typeof value !== "string") return value;
  try {
    return JSON.parse(value);
  } catch {
    throw new FakeSlackError(code);
  }
}

export const flag = z.union([z.boolean(), z.stringbool()]).optional();
