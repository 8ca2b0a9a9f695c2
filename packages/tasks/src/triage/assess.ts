import type { Agent, Discussion, Gap, Label } from "@jumpseat/core";
import {
  askForJson,
  clippedString,
  dataBlock,
  describeIssue,
  paragraphs,
  takeWithinLimit,
  UNTRUSTED_DATA_RULE,
  watchInput,
} from "@jumpseat/toolkit";
import { z } from "zod";
import type { SimilarIssue } from "../similar/find.ts";

export const TYPES = ["bug", "feature", "question", "documentation", "other"] as const;
const PRIORITIES = ["critical", "high", "medium", "low"] as const;
const MAX_LABELS = 5;
const MAX_REPLY = 700;
const LABEL_LIST_LIMIT = 20_000;

export interface AssessmentInput {
  discussion: Discussion;
  labels: Label[];
  similar: SimilarIssue[];
}

export interface Assessment {
  summary: string;
  type: (typeof TYPES)[number];
  priority: (typeof PRIORITIES)[number];
  reason: string;
  /** Only labels that the repository has, spelled as it spells them. */
  labels: string[];
  /** Only issue numbers from `AssessmentInput.similar`. */
  duplicates: number[];
  missing: string[];
  /** A draft reply to the reporter, or empty if none is needed. */
  reply: string;
  /** What the model was not given. */
  gaps?: Gap[];
}

const SYSTEM = `You triage GitHub issues for a maintainer who is reading on a phone.

Answer with one JSON object and nothing else. Its texts are plain, with no Markdown.
- "summary": one or two sentences that do not repeat the title.
- "type": "bug" (something does not work as intended), "feature" (a wish for new or changed behaviour), "question" (a request for help), "documentation" or "other".
- "priority": "critical" (security, lost data, or broken for everyone), "high" (a main use is broken, with no way round), "medium" or "low".
- "reason": a few words on why it has that priority.
- "labels": up to ${MAX_LABELS} of the repository's labels. The nearest past issues show how its maintainers use them.
- "duplicates": the numbers of those nearest past issues that report the very same thing. Usually there are none.
- "missing": up to four facts that a maintainer needs and the report lacks, a few words each.
- "reply": a friendly reply to the reporter that asks for those facts and promises nothing, under ${MAX_REPLY} characters. Empty if there is nothing to ask or to answer.

${UNTRUSTED_DATA_RULE}`;

/**
 * Asks the model to assess an issue, and validates the answer. An invalid answer is retried once, then `model_failed`
 * is thrown.
 */
export function assess(agent: Agent, evidence: AssessmentInput, instructions = ""): Promise<Assessment> {
  return agent.turn({ system: paragraphs(SYSTEM, instructions), brief: true }, async (session) => {
    const watched = watchInput(session);
    const assessment = await askForJson(watched, promptOf(evidence), schemaOf(evidence));
    return watched.gaps.length > 0 ? { ...assessment, gaps: watched.gaps } : assessment;
  });
}

function promptOf({ discussion, labels, similar }: AssessmentInput): string {
  const described = labels.map(({ name, description }) => (description ? `${name} (${description})` : name));
  const fits = takeWithinLimit(described, LABEL_LIST_LIMIT).length === labels.length;
  const past = similar.map(
    ({ number, state, title, labels, score }) =>
      `#${number} (${state}, similarity ${score.toFixed(2)}) ${title} [labels: ${labels.join(", ") || "none"}]`,
  );
  return paragraphs(
    "Triage this issue.",
    describeIssue(discussion),
    dataBlock("the repository's labels", (fits ? described : labels.map(({ name }) => name)).join("\n") || "(none)"),
    dataBlock("nearest past issues", past.join("\n") || "(none)"),
  );
}

function schemaOf({ labels, similar }: AssessmentInput): z.ZodType<Assessment> {
  const spellings = new Map(labels.map(({ name }) => [name.toLowerCase(), name]));
  const label = z
    .string()
    .transform((name) => spellings.get(name.trim().toLowerCase()))
    .pipe(z.string("The repository has no such label"));
  const past = z.int().refine((n) => similar.some(({ number }) => number === n), "Not among the nearest past issues");
  return z.object({
    summary: clippedString(400),
    type: z.string().toLowerCase().pipe(z.enum(TYPES)),
    priority: z.string().toLowerCase().pipe(z.enum(PRIORITIES)),
    reason: clippedString(160),
    labels: list(label, MAX_LABELS),
    duplicates: list(past, 3),
    missing: list(clippedString(80), 4),
    // A truncated reply could not be posted, so one that is too long is rejected instead of clipped.
    reply: z
      .string()
      .trim()
      .max(MAX_REPLY)
      .nullish()
      .transform((text) => text ?? ""),
  });
}

function list<T>(item: z.ZodType<T>, most: number): z.ZodType<T[]> {
  return z
    .array(item)
    .nullish()
    .transform((items) => [...new Set(items)].slice(0, most));
}
