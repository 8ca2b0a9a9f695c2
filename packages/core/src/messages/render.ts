import { splitMarkdown } from "../markdown/index.ts";
import type { Message, Surface } from "./surface.ts";
import { describeTrack } from "../runs/tracks.ts";
import {
  markdownOf,
  visibleReplies,
  type Button,
  type FooterItem,
  type Reply,
  type Status,
  type View,
} from "../runs/view.ts";

export const STOP: Button = { label: "Stop", action: "stop", tone: "danger" };
/** Under a pull request that Jumpseat opened. The gateway turns a press into the command `watch`. */
export const WATCH: Button = { label: "Watch", action: "watch" };

const WORKING: FooterItem = { text: "Working…" };
const STEPS_SHOWN = 4;
const ENDINGS: Partial<Record<Status, string>> = {
  succeeded: "This is done.",
  degraded: "This is done, in part.",
  waiting: "This needs your answer.",
};

/** Converts a run's view into the messages to show on a surface, in order, split to fit the surface's length limit. */
export function render(
  view: View,
  {
    limits,
    escapeMentions,
    adaptMarkdown = (markdown) => markdown,
  }: Pick<Surface, "limits" | "escapeMentions" | "adaptMarkdown">,
): Message[] {
  const working = view.status === "running" || view.question !== undefined;
  const split = (markdown: string, last: Omit<Message, "text">): Message[] =>
    splitMarkdown(escapeMentions(adaptMarkdown(markdown, last.growing)), limits.length).map((text, index, parts) =>
      index === parts.length - 1 ? { text, ...last } : { text, footer: [] },
    );

  const messages = repliesWithError(view).flatMap((reply) => {
    const growing = working && !reply.footer;
    const footer = reply.footer ?? (growing ? [WORKING] : []);
    return split(markdownOf(reply), {
      footer,
      ...(growing && { growing }),
      ...(reply.buttons && { buttons: reply.buttons }),
    });
  });

  if (view.stoppable && working) {
    const last = messages.pop() ?? { text: "", footer: [WORKING], growing: true };
    messages.push({ ...last, steps: view.steps.slice(-STEPS_SHOWN), buttons: [STOP] });
  }
  if (view.question)
    messages.push(...split(view.question.text, { footer: [], buttons: view.question.buttons, notify: true }));
  const first = messages.find(({ footer }) => footer.length > 0) ?? messages[0];
  if (first && view.url) first.footer = [...first.footer, { text: "Console", url: view.url }];
  if (view.notify) messages.push({ text: ENDINGS[view.status] ?? "This has failed.", footer: [], notify: true });
  return messages;
}

/** The visible replies, with the run's error message, if any, appended to the last one. */
function repliesWithError(view: View): Reply[] {
  const replies = visibleReplies(view).map(withTrackList);
  if (!view.error) return replies;
  const last = replies.at(-1);
  // `splitMarkdown` closes any code fence left open, so that the error message does not render as code.
  const written = splitMarkdown(last?.text ?? "", Number.MAX_SAFE_INTEGER);
  const reason = `${view.status === "stopped" ? "⏹️" : "⚠️"} ${view.error.message}`;
  return [...replies.slice(0, -1), { ...last, text: [...written, reason].join("\n\n") }];
}

function withTrackList({ tracks, ...reply }: Reply): Reply {
  return tracks?.length ? { ...reply, text: `${reply.text}\n\n${tracks.map(describeTrack).join("\n")}` } : reply;
}

/** The action that answers a run's open question with the choice that has this label. */
export function answerByLabel(label: string): string {
  return `answer:label:${label}`;
}
