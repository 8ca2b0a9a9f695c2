import { clip, excerpt, mapProse, type Issue } from "@jumpseat/core";
import { clippedString, closeCodeFences, dataBlock, paragraphs, UNTRUSTED_DATA_RULE } from "@jumpseat/toolkit";
import { z } from "zod";
import type { CommitStyle } from "./commit-style.ts";
import { numberedTemplate } from "./template.ts";

export const MAX_EXPLANATION = 6000;
/** The characters of all diffs together. */
const DIFF_BUDGET = 40_000;

export const WRITER_SYSTEM = `You write the commit messages and the pull request description for a finished code change.
Your readers are its reviewers. Say what was wrong or missing, what the change does about it, and what deserves a close look.

- State only what the material shows. Do not say that tests were run or pass: those results are added for you.
- Mention nobody, refer to no issue by number, and add no sign-off or other trailer.
- A subject says what the change does, in at most 72 characters. It never repeats a request such as "address the comments".
- A commit's body says why, in a few plain sentences.
- Write in the language of the repository's log.

${UNTRUSTED_DATA_RULE}`;

const STYLE_RULES: Record<CommitStyle["kind"], string> = {
  conventional: "This repository uses Conventional Commits, as in `type(scope): subject`.",
  area: "This repository starts a subject with the part that changed, as in `area: subject`.",
  plain: "Write subjects as this repository does, but invent no ticket number.",
};
const COMMITS_FIELD = '"commits": [{"track": 1, "subject": "…", "body": "…"}]';
const TEMPLATE_RULE = `Fill in the template through "template": [{"part": 3, "text": "…", "replace": true}].
The text follows that part, or with "replace" takes its place: use that for a placeholder, a table row or an instruction
that you have carried out. An empty text removes the part. Your explanation is shown above the template, so do not repeat it.
Where it asks about the use of AI, say that AI agents wrote the change and this text.
Leave alone checkboxes, whatever you cannot know, and whatever asks for a person's own statement or agreement.`;

/** Everything here is already visible to the readers of the pull request, or may be. */
export interface WriterInput {
  request?: string;
  issues: Pick<Issue, "title" | "body">[];
  changes: { track: number; title: string; files: string[]; diff: string; summary?: string }[];
  style: CommitStyle;
  /** Absent if only commit messages are wanted. `earlier` explains the commits that were pushed before. */
  description?: { earlier?: string; template?: string };
}

export function writerPrompt({ request, issues, changes, style, description }: WriterInput, limit: number): string {
  const share = Math.floor(Math.min(DIFF_BUDGET, limit / 2) / changes.length);
  const { earlier, template } = description ?? {};
  const fields = description ? `${COMMITS_FIELD}, "title": "…", "explanation": "…"` : COMMITS_FIELD;
  return paragraphs(
    request && dataBlock("request", clip(request, 3000)),
    ...issues.map(({ title, body }) => dataBlock("issue", excerpt(`${title}\n\n${body}`, 6000 / issues.length))),
    ...changes.map(({ track, title, files, diff, summary }) =>
      dataBlock(
        `track ${track}`,
        paragraphs(
          `Asked for: ${title}\nFiles: ${excerpt(files.join(", "), Math.ceil(share / 8))}`,
          summary && `Its author says: ${excerpt(summary, Math.ceil(share / 4))}`,
          shortenDiff(diff, share),
        ),
      ),
    ),
    style.examples.length > 0 && `${STYLE_RULES[style.kind]}\n${dataBlock("log", style.examples.join("\n"))}`,
    earlier &&
      `The pull request is open already. Revise its explanation and template to cover these commits too.\n${dataBlock("explanation", earlier)}`,
    template && `${dataBlock("template", numberedTemplate(template))}\n${TEMPLATE_RULE}`,
    `Answer with JSON alone, with one commit for each track: {${fields}}`,
    description && "The title is a subject for the whole change. The explanation is a few paragraphs of Markdown.",
  );
}

/** Gives the files equal room, so that a lock file cannot crowd out the code. */
function shortenDiff(diff: string, limit: number): string {
  const files = diff.split(/^(?=diff --git )/m).map((file) => file.replace(/^GIT binary patch\n[^]*/m, "(binary)\n"));
  const room = Math.max(400, Math.floor(limit / files.length));
  const fits = files.join("").length <= limit;
  return clip(files.map((file) => (fits || file.length <= room ? file : `${clip(file, room)}\n`)).join(""), limit);
}

/** A model's Markdown without HTML, images, success marks, ticked boxes or commands to bots such as `/approve`. */
export function publishable(markdown: string, limit: number): string {
  return mapProse(closeCodeFences(clip(markdown.replaceAll("\0", "").trim(), limit)), (prose) =>
    prose
      .replace(/<|(?<=!)\[/g, (mark) => (mark === "<" ? "&lt;" : "\\["))
      .replace(/[✅✔✓☑☒]\ufe0f? ?|:(?:white|heavy)_check_mark: ?/gu, "")
      .replace(/(?<=(?:[-*+]|\d[.)])[ \t]+)\[x]/gi, "[ ]")
      .replace(/^[ \t]*(?:signed-off|co-authored|reviewed)-by:.*$/gim, "")
      .replace(/^([ \t]*)\/(?=\w)/gm, "$1\u200b/"),
  );
}

const markdown = (limit: number): z.ZodType<string> => z.string().transform((text) => publishable(text, limit));

/** Only the commits are required. Any other field that cannot be used is dropped, and has its own fallback. */
export const writerAnswerSchema = z.object({
  commits: z.array(
    z.object({ track: z.coerce.number(), subject: clippedString(200), body: z.string().optional().catch(undefined) }),
  ),
  title: clippedString(200).optional().catch(undefined),
  explanation: markdown(MAX_EXPLANATION).optional().catch(undefined),
  template: z
    .array(z.object({ part: z.coerce.number(), text: markdown(2000), replace: z.boolean().optional() }))
    .optional()
    .catch(undefined),
});

export type WriterAnswer = z.infer<typeof writerAnswerSchema>;
