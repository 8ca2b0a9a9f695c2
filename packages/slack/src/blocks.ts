import { clip, splitMarkdown, type Message, type Note } from "@jumpseat/core";
import type { KnownBlock } from "@slack/web-api";
import { defuse, escape } from "./text.ts";

export interface Content {
  /** What notifications and screen readers get. */
  text: string;
  blocks: KnownBlock[];
}

export function contentOf(message: Message): Content {
  return frame(message, [{ type: "markdown", text: message.text }]);
}

/** Slack turns Markdown into blocks of its own and refuses the message if they are too many. Plain text always fits. */
export function plainContentOf(message: Message): Content {
  const sections = splitMarkdown(message.text, 3000).map((text): KnownBlock => ({
    type: "section",
    text: { type: "plain_text", text },
  }));
  return frame(message, sections);
}

function frame({ text, footer }: Message, body: KnownBlock[]): Content {
  const context: KnownBlock = {
    type: "context",
    elements: [{ type: "mrkdwn", verbatim: true, text: footer.map(mrkdwn).join(" · ") }],
  };
  return { text: escape(clip(text, 600)), blocks: footer.length > 0 ? [...body, context] : body };
}

function mrkdwn({ text, url }: Note): string {
  const label = escape(defuse(clip(text, 200)));
  return url ? `<${escape(url).replaceAll("|", "%7C")}|${label}>` : label;
}
