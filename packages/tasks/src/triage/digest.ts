import { clip, count, DAY, escapeMarkdown, type Issue, type TaskContext, type TaskResult } from "@jumpseat/core";
import { footer, paragraphs } from "@jumpseat/toolkit";
import { findSimilarIfLoaded, type SimilarityDeps } from "../similar/find.ts";
import { MAX_PAGES, readNextIssues, type BacklogCursor } from "./backlog.ts";
import { describeFilter } from "./target.ts";

const SHOWN = 10;
const MAX_IN_DATA = 100;

/** Patterns, because repositories name their labels differently. Each row counts at most once for an issue. */
const LABEL_WEIGHTS: [RegExp, number][] = [
  [/security|vulnerab|critical|urgent|blocker|data.?loss|\bp0\b/i, 8],
  [/regression|crash|\bhigh\b|\bp1\b/i, 4],
  [/\bbug\b|defect/i, 2],
  [/needs.?(?:more.)?info|waiting|stale|won.?t.?fix|duplicate|\blow\b/i, -4],
];

interface ScoredIssue {
  issue: Issue;
  score: number;
  /** What raised the score, in plain text. */
  reasons: string[];
}

/**
 * Posts a ranked list of the issues that most need attention, using metadata only. It replaces the interactive cards
 * where nobody can press buttons, such as in a scheduled run.
 */
export async function postBacklogDigest(
  context: SimilarityDeps & Pick<TaskContext, "askedAt">,
  start: BacklogCursor,
): Promise<TaskResult<never>> {
  const { repo, filter, now } = start;
  const issues: Issue[] = [];
  let backlog = start;
  for (let pages = 0; backlog.pagesLeft > 0 && pages < MAX_PAGES; pages++) {
    const next = await readNextIssues(context.github, backlog);
    issues.push(...next.issues);
    backlog = next.backlog;
  }
  const ranked = issues.map((issue) => rank(issue, now)).sort((a, b) => b.score - a.score);
  const entries = await Promise.all(
    ranked.slice(0, MAX_IN_DATA).map(async ({ issue, score, reasons }, index) => {
      const { number, title, url, labels } = issue;
      const duplicate =
        index < SHOWN ? (await findSimilarIfLoaded(context, issue))?.find(({ likely }) => likely) : undefined;
      return { number, title, url, labels, score, reasons, duplicateOf: duplicate?.number };
    }),
  );
  const list = entries.slice(0, SHOWN).map(({ number, title, url, reasons, duplicateOf }, index) => {
    const notes = [clip(title, 100), ...reasons, ...(duplicateOf ? [`likely duplicate of #${duplicateOf}`] : [])];
    return `${index + 1}. [#${number}](${url}) ${notes.map(escapeMarkdown).join(" · ")}`;
  });
  const complete = backlog.pagesLeft === 0;
  const text = paragraphs(
    `**${count(issues.length, "open issue")}${complete ? "" : " read"} in ${escapeMarkdown(repo)}**`,
    list.join("\n"),
    issues.length > SHOWN && `These ${SHOWN} rank highest. Say \`triage ${repo}\` in chat to go through them all.`,
    !complete && "The backlog is longer, and the rest was not ranked. A filter such as `label:bug` narrows it.",
  );
  context.emit({ type: "reply", reply: 0, text, footer: footer(context, describeFilter(filter), "from metadata") });
  return { data: { repo, total: issues.length, complete, digest: entries } };
}

function rank(issue: Issue, now: number): ScoredIssue {
  const { labels, commentCount } = issue;
  const signals: [reason: string, weight: number][] = LABEL_WEIGHTS.flatMap(([pattern, weight]) => {
    const label = labels.find((name) => pattern.test(name));
    return label ? [[label, weight]] : [];
  });
  if (labels.length === 0) signals.push(["unlabelled", 2]);
  signals.push(commentCount === 0 ? ["unanswered", 1] : [count(commentCount, "comment"), Math.log2(commentCount)]);
  if (now - Date.parse(issue.createdAt) < 7 * DAY) signals.push(["new this week", 2]);
  return {
    issue,
    score: Math.round(signals.reduce((sum, [, weight]) => sum + weight, 0) * 100) / 100,
    reasons: signals.filter(([, weight]) => weight > 0).map(([reason]) => reason),
  };
}
