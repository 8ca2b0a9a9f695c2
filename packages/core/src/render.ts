import { splitMarkdown } from "./markdown/index.ts";
import type { Message, Surface } from "./surface.ts";
import { markdownOf, visibleReplies, type Note, type Reply, type View } from "./view.ts";

const WORKING: Note = { text: "Working…" };

/** The messages that show `view` on a surface, in order. */
export function render(view: View, { limits, defuse }: Pick<Surface, "limits" | "defuse">): Message[] {
  return withProblem(view).flatMap((reply) => {
    const parts = splitMarkdown(defuse(markdownOf(reply)), limits.length);
    const footer = reply.footer ?? (view.status === "running" ? [WORKING] : []);
    return parts.map((text, index) => ({ text, footer: index === parts.length - 1 ? footer : [] }));
  });
}

/** A run's stated reason goes under whatever it had written, in the same reply. */
function withProblem(view: View): Reply[] {
  const replies = visibleReplies(view);
  if (!view.error) return replies;
  const last = replies.at(-1);
  // Splitting closes a code fence that the text left open, which would otherwise swallow the reason.
  const written = splitMarkdown(last?.text ?? "", Number.MAX_SAFE_INTEGER);
  return [...replies.slice(0, -1), { ...last, text: [...written, `⚠️ ${view.error.message}`].join("\n\n") }];
}
