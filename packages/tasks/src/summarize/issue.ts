import {
  DAY,
  early,
  formatRef,
  hasCode,
  sha256,
  type Answer,
  type Discussion,
  type Ref,
  type Session,
  type Slot,
  type TaskContext,
} from "@jumpseat/core";
import { gistOf, titleOf } from "../shared/gist.ts";
import { footer } from "../shared/say.ts";
import { summaryPrompt, SYSTEM } from "./prompt.ts";

export interface Summary extends Ref {
  title: string;
  url: string;
  text: string;
  source: "model" | "cache" | "metadata";
  model?: string;
}

export async function summarizeIssue(context: TaskContext, ref: Ref, reply: number): Promise<Summary> {
  const reading = early(context.github.discussion(ref));

  const show = async (result: Pick<Summary, "text" | "source" | "model">): Promise<Summary> => {
    const { issue } = await reading;
    const origin = { model: undefined, cache: "cached", metadata: "no model" }[result.source];
    const notes = footer(context, { text: formatRef(ref), url: issue.url }, result.model, origin);
    context.emit({ type: "reply", reply, title: titleOf(issue), text: result.text, footer: notes });
    return { ...ref, title: issue.title, url: issue.url, ...result };
  };

  try {
    return await context.agent.turn({ system: SYSTEM, brief: true }, async (session) =>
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
  const hash = sha256(JSON.stringify([SYSTEM, text, settings.model, settings.effort, settings.instructions]));
  const slot: Slot<Answer> = { key: `summary:${hash}`, ttlMs: 7 * DAY };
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
