import { clip, codeBlock, count, escapeMarkdown, inlineCode, type Review } from "@jumpseat/core";
import { paragraphs } from "../shared/prompt.ts";
import type { Unread } from "./change.ts";
import type { Report } from "./examine.ts";
import type { Finding } from "./findings.ts";
import { groupBy } from "./group.ts";

const MAX_NAMES = 10;
const SEVERITY = { critical: "🔴 Critical", major: "🟠 Major", minor: "🟡 Minor" };

export const short = (commit: string): string => commit.slice(0, 7);

/** Whether something went unread that deserved to be read. */
export function isPartial({ unread, capped }: Report): boolean {
  const gaps: Unread["reason"][] = ["model failed", "past the limit", "too large for GitHub to show"];
  return capped || unread.some(({ reason }) => gaps.includes(reason));
}

export function reportText(report: Report): string {
  const findings = report.findings.map((finding) => {
    const place = `[${escapeMarkdown(`${finding.path}:${finding.line}`)}](${finding.url})`;
    return paragraphs(`${heading(finding)} · ${place}`, prose(finding.detail), codeBlock(finding.code, "diff"));
  });
  return paragraphs(
    tally(report),
    ...findings,
    omissions(report),
    ...report.problems.map((problem) => `⚠️ ${problem}`),
  );
}

export function reviewOf(report: Report): Review {
  return {
    commit: report.commit,
    body: paragraphs(`${tally(report)} Written by a model, from commit ${short(report.commit)}.`, omissions(report)),
    comments: report.findings.map((finding) => {
      return { path: finding.path, line: finding.line, body: paragraphs(heading(finding), prose(finding.detail)) };
    }),
  };
}

function tally(report: Report): string {
  const { findings, read } = report;
  if (read.length === 0) return isPartial(report) ? "Nothing was reviewed." : "There is nothing to review.";
  const found = findings.length > 0 ? count(findings.length, "finding") : "No findings";
  return `${found} in the ${count(read.length, "file")} read.${isPartial(report) ? " This review is incomplete." : ""}`;
}

function heading({ severity, title }: Finding): string {
  return `**${SEVERITY[severity]}:** ${prose(title)}`;
}

/** A model's words keep their code spans, and no other Markdown. */
function prose(text: string): string {
  return text
    .split(/`([^`\n]+)`(?!`)/)
    .map((piece, at) => {
      if (at % 2 === 1) return inlineCode(piece);
      const escaped = escapeMarkdown(piece);
      return (/^\s/.test(piece) ? " " : "") + escaped + (escaped && /\s$/.test(piece) ? " " : "");
    })
    .join("");
}

function omissions({ unread, dropped, capped }: Report): string {
  const lines = [...groupBy(unread, ({ reason }) => reason)].map(([reason, files]) => {
    const names = files.slice(0, MAX_NAMES).map(nameOf);
    const more = files.length > MAX_NAMES ? ` and ${count(files.length - MAX_NAMES, "more file")}` : "";
    return `- ${reason}: ${names.join(", ")}${more}`;
  });
  if (capped) lines.push("- any file after the first 3,000, which are all that GitHub lists");
  return paragraphs(
    lines.length > 0 && ["**Not read**", ...lines].join("\n"),
    dropped.surplus > 0 && `Left out: ${count(dropped.surplus, "more finding")}, none worse than these.`,
    dropped.misplaced > 0 && `Left out: ${count(dropped.misplaced, "finding")} that named no line of the diff.`,
  );
}

function nameOf({ path, lines }: Unread): string {
  return inlineCode(clip(path, 200)) + (lines ? ` (within lines ${lines.join("–")})` : "");
}

/** For when the message has no room to name every file. */
export function fullList({ unread }: Report): string | undefined {
  const isCut = [...groupBy(unread, ({ reason }) => reason).values()].some(({ length }) => length > MAX_NAMES);
  return isCut ? unread.map((file) => `- ${nameOf(file)}: ${file.reason}\n`).join("") : undefined;
}
