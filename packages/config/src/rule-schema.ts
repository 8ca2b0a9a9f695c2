import { z } from "zod";
import { eventProblem, hasIssue } from "./github-events.ts";
import { amount, destination, repo, section, text } from "./file-values.ts";
import { parsedString } from "./values.ts";

/** Accepts one item or a list. `meta` adds the single-item form to the JSON Schema, since zod cannot infer it. */
function oneOrMore<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z
    .preprocess((value): unknown => (Array.isArray(value) ? value : [value]), z.array(item).min(1, "is empty."))
    .meta({ type: ["array", "string"] });
}

const event = z
  .string("must be an event, such as issues.opened, or a list of them.")
  .toLowerCase()
  .superRefine((on, context) => {
    const problem = eventProblem(on);
    if (problem) context.addIssue(problem);
  });

const author = parsedString(
  (typed) => /^@?([\w-]{1,39}(?:\[bot\])?)$/.exec(typed)?.[1]?.toLowerCase(),
  "must be a name on GitHub, such as octocat or dependabot[bot].",
);

const to = parsedString(
  (typed) => (/^github$/i.test(typed) ? "github" : destination.safeParse(typed).data),
  "must be github, or a channel's id: slack:C012AB3CD or discord:<id>, with no space after the colon.",
);

export const rule = section({
  on: oneOrMore(event).describe("The event, as issues or issues.opened, or a list of them."),
  repos: oneOrMore(repo).optional().describe("Only in these repositories, such as acme/*."),
  labels: oneOrMore(text).optional().describe("Only with one of these labels."),
  authors: oneOrMore(author).optional().describe("Only what one of these accounts wrote."),
  branches: oneOrMore(text.pipe(z.string().min(1, "is empty.")))
    .optional()
    .describe("Only pushes to, and pull requests into, these branches."),
  draft: z.boolean("must be true or false.").optional().describe("Only drafts, or only what is not a draft."),
  run: text.describe("The command. The event's issue is its reference."),
  to: to.describe("Where the answer goes: slack:<channel id>, discord:<channel id>, or github for a comment."),
  applyLabels: oneOrMore(text).optional().describe("The labels that triage may apply by itself. It never closes."),
  foldSeconds: z
    .number("must be a number of seconds from 0 to 3600, with no unit.")
    .min(0)
    .max(3600)
    .default(3)
    .describe("Events on one issue within this many seconds make one run, which starts after them."),
  perHour: amount(60).describe("The most runs that the rule starts in an hour."),
}).superRefine(({ on, to }, context) => {
  const withoutIssue = on.find((each) => !hasIssue(each) && !eventProblem(each));
  if (to === "github" && withoutIssue)
    context.addIssue(`has "to: github", but ${withoutIssue} has no issue to comment on. Send it to a channel.`);
});
