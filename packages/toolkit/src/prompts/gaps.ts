import { splitMarkdown, type Answer, type Gap, type Session } from "@jumpseat/core";
import { paragraphs } from "./text.ts";

const LARGER_WINDOW = "Use a `--model` with a larger one, or have Jumpseat's operator raise it";

export const GAP_NOTICES: Record<Gap, string> = {
  "cut off": "The answer was cut off at the model's output limit. Ask for less at once, or use another `--model`.",
  shortened: `The input was shortened to fit the model's context window, so the model did not see all of it. ${LARGER_WINDOW}.`,
  "tools left out":
    "The model's context window is too small for all of Jumpseat's tools, so some were left out. " +
    `${LARGER_WINDOW} and JUMPSEAT_PROVIDER_CONTEXT_TOKENS.`,
  "images left out": "The model did not accept images, so they were left out. Use another `--model` to have them read.",
};

/** Tells the user what an answer lacks, in Markdown. Empty if it lacks nothing. */
export function describeGaps(gaps: Iterable<Gap> = []): string {
  return paragraphs(...[...new Set(gaps)].map((gap) => `⚠️ ${GAP_NOTICES[gap]}`));
}

/** An answer's text, followed by a notice of whatever it lacks. */
export function markedText({ text, gaps }: Answer): string {
  return gaps?.length ? paragraphs(closeCodeFences(text), describeGaps(gaps)) : text;
}

export function statusOf({ gaps }: Pick<Answer, "gaps">): "succeeded" | "degraded" {
  return gaps?.length ? "degraded" : "succeeded";
}

/** Wraps a session to collect what was left out of its prompts, for a task that parses the answers. */
export function watchInput(session: Pick<Session, "send">): Pick<Session, "send"> & { gaps: Gap[] } {
  const gaps: Gap[] = [];
  return {
    gaps,
    async send(prompt) {
      const answer = await session.send(prompt);
      gaps.push(...(answer.gaps ?? []).filter((gap) => gap !== "cut off" && !gaps.includes(gap)));
      return answer;
    },
  };
}

/** Closes a code fence that the model left open or that truncation cut off. */
export function closeCodeFences(markdown: string): string {
  return splitMarkdown(markdown, Number.MAX_SAFE_INTEGER).join("");
}
