import { isDeepStrictEqual } from "node:util";
import type { Message, Step } from "@jumpseat/core";
import type { AnyChunk, TaskUpdateChunk } from "@slack/web-api";
import { buttonsBlock, stepTitle, type SlackMessageOwner } from "../content.ts";

const STATUSES: Record<Step["state"], TaskUpdateChunk["status"]> = {
  running: "in_progress",
  done: "complete",
  failed: "error",
};

/** A code fence on the last line may be a temporary one, added by `splitMarkdown` to close an unfinished block. */
const LAST_FENCE = /\n[ \t>]*(?:`{3,}|~{3,})$/;
/**
 * An ending that more text could change: a partial mention that `escapeMentions` may alter, or half of a surrogate
 * pair.
 */
const INCOMPLETE_SUFFIX = /(?:<\u200b?(?:![\w[-]{0,8})?|@\u200b?\w{0,8}|[\ud800-\udbff])$/;

/** Returns the part of a growing text that will not change as more arrives, and so is safe to append to a stream. */
function stablePrefix(text: string): string {
  return text.replace(LAST_FENCE, "").trimEnd().replace(INCOMPLETE_SUFFIX, "");
}

/**
 * Computes the chunks that take a stream from `shown` to `next`, and the message that it then shows. Returns undefined
 * if the change cannot be made by appending.
 */
export function chunksToAppend(
  shown: Message,
  next: Message,
  owner: SlackMessageOwner,
): { chunks: AnyChunk[]; shown: Message } | undefined {
  const { buttons = [], steps = [] } = next;
  const hadButtons = Boolean(shown.buttons?.length);
  const onlyAdds =
    next.growing &&
    !next.notify &&
    next.text.startsWith(shown.text) &&
    isDeepStrictEqual(shown.footer, next.footer) &&
    (!hadButtons || isDeepStrictEqual(shown.buttons, buttons));
  if (!onlyAdds) return undefined;

  const chunks: AnyChunk[] = [];
  if (!hadButtons && buttons.length > 0) chunks.push({ type: "blocks", blocks: [buttonsBlock(buttons, owner)] });
  for (const step of steps) {
    if (shown.steps?.some((old) => isDeepStrictEqual(old, step))) continue;
    chunks.push({ type: "task_update", id: step.id, title: stepTitle(step), status: STATUSES[step.state] });
  }
  const text = stablePrefix(next.text).slice(shown.text.length);
  if (text) chunks.push({ type: "markdown_text", text });
  return { chunks, shown: { ...next, text: shown.text + text } };
}
