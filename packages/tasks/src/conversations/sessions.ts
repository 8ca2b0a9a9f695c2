import {
  count,
  formatDuration,
  inlineCode,
  JumpseatError,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { paragraphs, say } from "@jumpseat/toolkit";
import { ConversationStore, type ConversationSummary } from "./conversation-store.ts";
import { importFromCli, isImport } from "./import-cli.ts";
import { sharedTurnsKey } from "./private-turns.ts";

const SHOWN = 20;

export const sessions: Task = {
  name: "sessions",
  forms: [
    ["", "List your conversations"],
    ["resume <number>", "Go on with one of them in this thread"],
    ["import", "Go on in this thread with a Copilot CLI session, whose `events.jsonl` is attached"],
  ],
  attachment: "For import: a Copilot CLI session's events.jsonl",
  lane: "instant",
  readOnly: ({ text }) => text === "",
  audience({ command: { text }, request }) {
    // An import without a file can only be refused, which needs no thread.
    const isMissingFile = isImport(text) && !request.attachments?.length;
    return text && !isMissingFile ? "thread" : "requester";
  },
  takes: (text) => isImport(text) || /^(?:resume\b\s*)?\S*$/i.test(text),
  fits: (text) => isImport(text) || /^(?:resume\s+#?\d\w*)?$/i.test(text),

  async run(context) {
    if (isImport(context.command.text)) return importFromCli(context);
    const store = new ConversationStore(context);
    const all = await store.list();
    if (!context.command.text) return list(context, all);

    const wanted = context.command.text.replace(/^resume\b\s*#?/i, "");
    const chosen = all.find(({ id }) => id === wanted) ?? all[Number(wanted) - 1];
    if (!chosen)
      throw new JumpseatError("usage", "Which conversation? `sessions` lists them; then try `sessions resume 1`.");
    const thread = await context.chat?.thread();
    if (thread) await context.kv.set(sharedTurnsKey(context, thread), chosen.turns);
    await store.bindThread(chosen.id);
    // Omit the title: the conversation may have been private, and this thread may be public.
    return say(context, `Your conversation of ${count(chosen.turns, "turn")} goes on here.`, { resumed: chosen.id });
  },
};

function list(context: Pick<TaskContext, "emit">, all: ConversationSummary[]): TaskResult {
  const data = {
    sessions: all.map(({ id, title, turns, usedAt }) => ({ id, title, turns, usedAt: new Date(usedAt).toISOString() })),
  };
  if (all.length === 0) return say(context, "You have no conversations. Start one with `ask`.", data);
  const lines = all
    .slice(0, SHOWN)
    .map(
      ({ title, turns, usedAt }, index) =>
        `${index + 1}. ${inlineCode(title)}: ${count(turns, "turn")}, ${formatDuration(Date.now() - usedAt)} ago`,
    );
  const older = all.length > SHOWN && `And ${count(all.length - SHOWN, "older one")}.`;
  return say(
    context,
    paragraphs(lines.join("\n"), older, "To go on with one, say `sessions resume 1` where you want it."),
    data,
  );
}
