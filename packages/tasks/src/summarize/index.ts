import { createHash } from "node:crypto";
import {
  DAY,
  early,
  explain,
  formatRef,
  hasCode,
  JumpseatError,
  looksLikeRefs,
  parseRefs,
  type Answer,
  type Discussion,
  type LooseRef,
  type Ref,
  type Session,
  type Slot,
  type Task,
  type TaskContext,
} from "@jumpseat/core";
import { gistOf, titleOf } from "../shared/gist.ts";
import { resolve } from "../shared/repos.ts";
import { footer } from "../shared/say.ts";
import { summaryPrompt, SYSTEM } from "./prompt.ts";

const MAX_REFS = 10;

interface Summary extends Ref {
  title: string;
  url: string;
  text: string;
  source: "model" | "cache" | "metadata";
  model?: string;
}

export const summarize: Task = {
  name: "summarize",
  aliases: ["summarise", "summary", "tldr", "tl;dr"],
  forms: [["<ref>…", "An issue or pull request in two or three sentences, and a recommended action"]],
  examples: ["summarize #123", "summarize #1, #2 and acme/api#7", "summarize #123 --fresh"],
  lane: "short",
  takes: looksLikeRefs,
  check: readRefs,

  async run(context) {
    const resolved = await Promise.all(readRefs(context.command.text).map((ref) => resolve(context, ref)));
    const refs = [...new Map(resolved.map((ref) => [formatRef(ref), ref])).values()];
    const results = await Promise.allSettled(refs.map((ref, reply) => summarizeOne(context, ref, reply)));
    context.signal.throwIfAborted();

    const summaries = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
    const failures = results.flatMap((result, reply) =>
      result.status === "rejected" ? [{ reply, error: explain(result.reason) }] : [],
    );
    // One cause is said once, however many references it stopped.
    const [first] = failures;
    if (first && summaries.length === 0 && failures.every(({ error }) => error.message === first.error.message)) {
      throw first.error;
    }
    for (const { reply, error } of failures) {
      context.log.info({ err: error }, "one of several summaries failed");
      context.emit({ type: "reply", reply, text: `⚠️ ${error.message}`, footer: [] });
    }
    if (first && summaries.length === 0)
      throw new JumpseatError(first.error.code, "None of these could be summarized.");
    const whole = failures.length === 0 && summaries.every(({ source }) => source !== "metadata");
    return { status: whole ? "succeeded" : "degraded", data: { summaries } };
  },
};

function readRefs(text: string): LooseRef[] {
  const refs = parseRefs(text, "summarize #123");
  if (refs.length <= MAX_REFS) return refs;
  throw new JumpseatError("too_large", `One command can summarize ${MAX_REFS} at most. Split the list.`);
}

async function summarizeOne(context: TaskContext, ref: Ref, reply: number): Promise<Summary> {
  const reading = early(context.github.discussion(ref));

  const show = async (result: Pick<Summary, "text" | "source" | "model">): Promise<Summary> => {
    const { issue } = await reading;
    const origin = { model: undefined, cache: "cached", metadata: "no model" }[result.source];
    const notes = footer(context, { text: formatRef(ref), url: issue.url }, result.model, origin);
    context.emit({ type: "reply", reply, title: titleOf(issue), text: result.text, footer: notes });
    return { ...ref, title: issue.title, url: issue.url, ...result };
  };

  try {
    return await context.agent.turn({ system: SYSTEM }, async (session) =>
      show(await askOnce(context, session, await reading, reply)),
    );
  } catch (error) {
    if (!hasCode(error, "model_failed", "no_model", "timeout")) throw error;
    context.log.warn({ err: error }, "summarizing from metadata");
    const text = `${gistOf((await reading).issue)}\n\n⚠️ Made from metadata, not by the model. ${error.message}`;
    return show({ text, source: "metadata" });
  }
}

/** The cache is keyed by the prompt, which holds only what this requester has just read for themselves. */
async function askOnce(
  { shelf, signal, emit, command, settings }: TaskContext,
  session: Session,
  discussion: Discussion,
  reply: number,
): Promise<Answer & Pick<Summary, "source">> {
  const text = summaryPrompt(discussion);
  const hash = createHash("sha256").update(JSON.stringify([SYSTEM, text, settings.model]));
  const slot: Slot<Answer> = { key: `summary:${hash.digest("hex")}`, ttlMs: 7 * DAY };
  let source: Summary["source"] = "cache";
  const ask = (): Promise<Answer> => {
    source = "model";
    emit({ type: "reply", reply, title: titleOf(discussion.issue) });
    return session.send({ text, reply });
  };
  const answer = command.options.fresh ? await ask() : await shelf.cached(slot, signal, ask);
  if (command.options.fresh) await shelf.set(slot, answer);
  return { ...answer, source };
}
