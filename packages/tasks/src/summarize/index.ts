import {
  formatRef,
  JumpseatError,
  looksLikeRefs,
  parseRefs,
  toUserError,
  type LooseRef,
  type Ref,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { rememberSubjects, resolveIssueRef } from "@jumpseat/toolkit";
import { summarizeIssue, type IssueSummary, type SummaryDeps } from "./issue.ts";
import { summarizeThread } from "./thread.ts";

const MAX_REFS = 10;
const THREAD = /^(?:of\s+)?(?:th(?:is|e)\s+)?(?:thread|conversation)[.!?]?$/i;

export const summarize: Task = {
  name: "summarize",
  aliases: ["summarise", "summary", "tldr", "tl;dr"],
  forms: [
    ["<ref>…", "An issue or pull request in two or three sentences, and a recommended action"],
    ["thread", "The chat thread that it is said in"],
  ],
  examples: ["summarize #123", "summarize #1, #2 and acme/api#7", "summarize #123 --fresh"],
  options: ["repo", "model", "private", "fresh"],
  lane: "short",
  readOnly: () => true,
  public: true,
  takesSubject: true,
  takes: (text) => THREAD.test(text) || looksLikeRefs(text),
  check: (text) => THREAD.test(text) || readRefs(text),

  async run(context) {
    if (THREAD.test(context.command.text)) return summarizeThread(context);
    const resolved = await Promise.all(readRefs(context.command.text).map((ref) => resolveIssueRef(context, ref)));
    return summarizeAll(context, [...new Map(resolved.map((ref) => [formatRef(ref), ref])).values()]);
  },
};

function readRefs(text: string): LooseRef[] {
  const refs = parseRefs(text, "summarize #123");
  if (refs.length <= MAX_REFS) return refs;
  throw new JumpseatError("too_large", `One command can summarize ${MAX_REFS} at most. Split the list.`);
}

/** Summarizes the references in parallel, each in its own reply. One failure does not affect the others. */
async function summarizeAll(
  context: SummaryDeps & Pick<TaskContext, "chat" | "conversation">,
  refs: Ref[],
): Promise<TaskResult> {
  const say = (reply: number, text: string): void =>
    context.emit({ type: "reply", reply, text, footer: text ? [] : undefined });
  const failures: JumpseatError[] = [];
  const results = await Promise.all(
    refs.map((ref, reply) =>
      summarizeIssue(context, ref, reply).catch((error: unknown) => {
        const failure = toUserError(error);
        failures.push(failure);
        if (refs.length === 1 || context.signal.aborted) return undefined;
        context.log.info({ err: failure }, "one of several summaries failed");
        say(reply, `⚠️ ${failure.message}`);
        return undefined;
      }),
    ),
  );
  context.signal.throwIfAborted();

  const summaries = results.filter((result): result is IssueSummary => result !== undefined);
  const [first] = failures;
  // If all failed for the same reason, report it once. A `sign_in` error is always rethrown, so that `withSignIn`
  // starts a sign-in and then repeats the whole command.
  const sameForAll = summaries.length === 0 && failures.every(({ message }) => message === first?.message);
  const common = failures.find(({ code }) => code === "sign_in") ?? (sameForAll ? first : undefined);
  if (common) {
    for (const reply of refs.keys()) say(reply, "");
    throw common;
  }
  if (first && summaries.length === 0) throw new JumpseatError(first.code, "None of these could be summarized.");

  await rememberSubjects(context, summaries);
  const isComplete = !first && summaries.every(({ source }) => source !== "metadata");
  return { status: isComplete ? "succeeded" : "degraded", data: { summaries } };
}
