import {
  DAY,
  formatRef,
  hasCode,
  sha256,
  suppressUnhandled,
  type Answer,
  type Discussion,
  type Gap,
  type Ref,
  type Session,
  type StoreKey,
  type TaskContext,
} from "@jumpseat/core";
import { footer, markedText } from "@jumpseat/toolkit";
import { previewOf, titleOf } from "../shared/issue-preview.ts";
import { describeMerge, type MergeReport } from "./merge-blockers.ts";
import { readMergeReport } from "./merge-report.ts";
import { summaryPrompt, SYSTEM } from "./prompt.ts";

export interface IssueSummary extends Ref {
  title: string;
  url: string;
  text: string;
  source: "model" | "cache" | "metadata";
  model?: string;
  gaps?: Gap[];
  /** For an open pull request. */
  merge?: MergeReport;
}

/** Entries of an earlier version may hold reasoning or part of an answer, and are left to expire. */
const CACHE_VERSION = 2;

type SummaryCacheDeps = Pick<TaskContext, "kv" | "emit" | "signal" | "command" | "settings">;
export type SummaryDeps = SummaryCacheDeps & Pick<TaskContext, "github" | "agent" | "log" | "askedAt">;

type SummaryText = Pick<IssueSummary, "text" | "source" | "model" | "gaps">;

/**
 * Summarizes one issue into reply number `reply`. If the model fails, it falls back to the issue's metadata. What blocks
 * a pull request's merge is read while the model writes, and is added under the summary, which does not wait for it.
 */
export async function summarizeIssue(context: SummaryDeps, ref: Ref, reply: number): Promise<IssueSummary> {
  const reading = suppressUnhandled(context.github.discussion(ref));
  const assessing = suppressUnhandled(reading.then(({ issue }) => readMergeReport(context, issue)));

  const show = async (summary: SummaryText, merge?: MergeReport): Promise<IssueSummary> => {
    const { issue } = await reading;
    const origin = { model: undefined, cache: "cached", metadata: "no model" }[summary.source];
    const notes = footer(context, { text: formatRef(ref), url: issue.url }, summary.model, origin);
    const text = merge ? `${summary.text}\n\n${describeMerge(merge)}` : summary.text;
    context.emit({ type: "reply", reply, title: titleOf(issue), text, footer: notes });
    return { ...ref, title: issue.title, url: issue.url, ...summary, ...(merge && { merge }) };
  };

  const summary = await context.agent
    .turn({ system: SYSTEM, brief: true }, async (session) =>
      show(await cachedSummary(context, session, await reading, reply)),
    )
    .catch(async (error: unknown) => {
      if (!hasCode(error, "model_failed", "no_model", "timeout")) throw error;
      context.log.warn({ err: error }, "summarizing from metadata");
      const text = `${previewOf((await reading).issue)}\n\n⚠️ Made from metadata, not by the model. ${error.message}`;
      return show({ text, source: "metadata" });
    });
  const merge = await assessing;
  return merge ? show(summary, merge) : summary;
}

/**
 * Returns the cached summary, or asks the model. The cache is safe to share between users: its key is a hash of the
 * prompt, which this requester has just built from GitHub with their own permissions.
 */
async function cachedSummary(
  { kv, signal, emit, command, settings }: SummaryCacheDeps,
  session: Session,
  discussion: Discussion,
  reply: number,
): Promise<Answer & Pick<IssueSummary, "source">> {
  const text = summaryPrompt(discussion);
  const hash = sha256(JSON.stringify([SYSTEM, text, settings.model, settings.effort, settings.instructions]));
  const storeKey: StoreKey<Answer> = { key: `summary:${CACHE_VERSION}:${hash}`, ttlMs: 7 * DAY };
  const isWhole = ({ gaps }: Answer): boolean => !gaps?.length;
  let source: IssueSummary["source"] = "cache";
  const ask = (): Promise<Answer> => {
    source = "model";
    emit({ type: "reply", reply, title: titleOf(discussion.issue) });
    return session.send({ text, reply });
  };
  const answer = command.options.fresh ? await ask() : await kv.cached(storeKey, signal, ask, isWhole);
  if (command.options.fresh && isWhole(answer)) await kv.set(storeKey, answer);
  return { ...answer, text: markedText(answer), source };
}
