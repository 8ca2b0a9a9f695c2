import {
  formatRef,
  JumpseatError,
  looksLikeRefs,
  parseRefs,
  refersToContext,
  toUserError,
  type LooseRef,
  type Ref,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { findIssue, readPosts, readSubject, refResolver, rememberSubjects, type FindPorts } from "@jumpseat/toolkit";
import { askWhatIsMeant } from "../shared/issue-argument.ts";
import { summarizeIssue, type IssueSummary, type SummaryDeps } from "./issue.ts";
import { summarizeChat, type ChatSummaryDeps } from "./thread.ts";

const MAX_REFS = 10;
const THREAD = /^(?:of\s+)?(?:th(?:is|e)\s+)?(?:thread|conversation)[.!?]?$/i;
const NAMES_ISSUE = /\b(?:issue|pr|pull request)\b/i;
const WHAT =
  "What should I summarize? Name an issue or pull request, as in `summarize #123`, or mention me inside a thread.";

export const summarize: Task = {
  name: "summarize",
  aliases: ["summarise", "summary", "tldr", "tl;dr"],
  forms: [
    ["<ref>…", "An issue or pull request in two or three sentences, and a recommended action"],
    ["thread", "The chat thread that it is said in"],
    ["this", "The message that it quotes or the files that it carries, or else the thread"],
  ],
  examples: ["summarize #123", "summarize #1, #2 and acme/api#7", "summarize #123 --fresh"],
  options: ["repo", "model", "private", "fresh"],
  lane: "short",
  readOnly: () => true,
  public: true,
  takesSubject: true,
  takes: (text) => THREAD.test(text) || looksLikeRefs(text),
  check: (text) => THREAD.test(text) || refersToContext(text) || readRefs(text),

  async run(context) {
    const { text } = context.command;
    if (THREAD.test(text)) return summarizeChat(context, "thread");
    if (refersToContext(text)) return summarizeSubject(context);
    const refs = readRefs(text);
    const resolved = refs.map(await refResolver(context, refs));
    return summarizeAll(context, [...new Map(resolved.map((ref) => [formatRef(ref), ref])).values()]);
  },
};

async function summarizeSubject(context: FindPorts & ChatSummaryDeps & SummaryDeps): Promise<TaskResult> {
  const { command, request } = context;
  const named = NAMES_ISSUE.test(command.text) ? await findIssue(context) : undefined;
  if (named) return summarizeAll(context, [named]);
  if (request.reviewThread && command.text) return summarizeChat(context, "thread");
  const subject = await readSubject(context);
  if (!subject) return askWhatIsMeant(context, WHAT);
  if (subject.kind !== "issue") return summarizeChat(context, subject.kind);
  // Once people have discussed an issue in the thread, a summary is wanted of what they said.
  const isPointedAt = Boolean(request.subject ?? request.quoted?.length);
  const posts = isPointedAt ? [] : await readPosts(context);
  const isDiscussed = posts.filter(({ own }) => !own).length > 1;
  return isDiscussed ? summarizeChat(context, "thread") : summarizeAll(context, [subject.ref]);
}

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
  const isComplete = !first && summaries.every(({ source, gaps }) => source !== "metadata" && !gaps?.length);
  return { status: isComplete ? "succeeded" : "degraded", data: { summaries } };
}
