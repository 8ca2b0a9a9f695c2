import {
  count,
  idOf,
  JumpseatError,
  MAX_ATTACHMENT_BYTES,
  type Attachment,
  type ChatPost,
  type Request,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { paragraphs, say } from "@jumpseat/toolkit";
import { ConversationStore } from "./conversation-store.ts";
import { isPrivateChat } from "./private-turns.ts";

const HOW_TO_ATTACH: Record<string, string> = {
  slack:
    "A slash command cannot carry a file, so mention me or send me a direct message: `sessions import`, with the file.",
  discord: "Use the `file` field of `/copilot sessions`, or mention me with `sessions import` and the file.",
};

type ImportPorts = Pick<
  TaskContext,
  "id" | "request" | "command" | "conversation" | "chat" | "kv" | "sessionTransfer" | "emit" | "settings"
>;

/** Whether the arguments of `sessions` ask for an import. People may name the file that they attach. */
export function isImport(text: string): boolean {
  return /^import(?:\s+(?:this|\S+\.(?:jsonl?|txt)))?$/i.test(text);
}

/** Whether a thread's message brought a file to import. The model must not get that file whole, as an attachment. */
export function isImportPost({ text, attachments = [] }: ChatPost): boolean {
  return attachments.length > 0 && /\bsessions\s+import\b/i.test(text);
}

/**
 * `sessions import`: stores a Copilot CLI session as a new conversation, and gives it this thread. Nothing is written
 * until the whole file has been read, and the thread's earlier conversation is kept.
 */
export async function importFromCli(context: ImportPorts): Promise<TaskResult> {
  const { chat, request } = context;
  if (!chat)
    throw new JumpseatError("usage", "`sessions import` needs an attached file, so use it in Slack or Discord.");
  const file = await chat.download(sessionFile(request));
  const { snapshot, turns, attachmentsLeftOut } = await context.sessionTransfer.import(file);

  const store = new ConversationStore(context);
  const id = idOf("import", context.id);
  const epoch = await store.begin(id, `From the CLI: ${turns[0]?.question ?? ""}`);
  const stored = await store.read(id);
  // An earlier attempt may have saved it, and the requester may have gone on with it since.
  if (stored.exchanges.length === 0) {
    const isPrivate = isPrivateChat(context);
    const exchanges = turns.map((turn) => ({ ...turn, runId: context.id, isPrivate, followUps: [] }));
    await store.save(id, epoch, { ...stored, exchanges, snapshot: { state: snapshot, covers: exchanges.length } });
  }
  await store.bindThread(id);

  // Nothing from the file is quoted, because this thread may be public.
  const text = paragraphs(
    `Your Copilot CLI session of ${count(turns.length, "turn")} goes on here.`,
    attachmentsLeftOut > 0 && `I left out ${count(attachmentsLeftOut, "attachment")} of its messages.`,
  );
  return say(context, text, { resumed: id, turns: turns.length });
}

/** The file is recognized by its content later, since people rename it to get it past an upload filter. */
function sessionFile({ attachments = [], place }: Request): Attachment {
  const [file] = attachments;
  if (!file) {
    const wanted = "Attach the session's `events.jsonl`, from `~/.copilot/session-state/<id>/`.";
    throw new JumpseatError("usage", `${wanted} ${HOW_TO_ATTACH[place?.platform ?? ""] ?? ""}`.trim());
  }
  if (attachments.length > 1) throw new JumpseatError("usage", "Attach only one file: the session's `events.jsonl`.");
  if (file.bytes > MAX_ATTACHMENT_BYTES) {
    const limit = `${MAX_ATTACHMENT_BYTES / 2 ** 20} MB`;
    throw new JumpseatError("too_large", `That file is larger than ${limit}, which is the most that I can import.`);
  }
  return file;
}
