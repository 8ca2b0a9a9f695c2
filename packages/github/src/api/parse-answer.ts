import { inlineCode, JumpseatError } from "@jumpseat/core";
import { z } from "zod";
import { withQuery } from "./links.ts";

/** Validates GitHub's answer to a call, or throws an error that names the call and the first field that is wrong. */
export function parseAnswer<T>(method: string, path: string, schema: z.ZodType<T>, answer: unknown): T {
  const result = schema.safeParse(answer);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const field = issue?.path.length ? `the field ${inlineCode(z.core.toDotPath(issue.path))}` : "its body";
  throw unreadableAnswer(method, path, `${field} is missing or has an unexpected type`, result.error);
}

export function unreadableAnswer(method: string, path: string, fault: string, cause?: unknown): JumpseatError {
  const call = inlineCode(`${method} ${withQuery(path)}`);
  const outcome = method === "GET" || method === "QUERY" ? "" : " The change may have been made, so look on GitHub.";
  const advice = "Its operator must check GITHUB_API_URL, or upgrade Jumpseat.";
  const message = `Jumpseat cannot read GitHub's answer to ${call}: ${fault}. ${advice}${outcome}`;
  return new JumpseatError("internal", message, { cause });
}
