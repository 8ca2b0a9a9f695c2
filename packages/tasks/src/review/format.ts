import { clip, codeBlock, count, escapeMarkdown, inlineCode, type Review } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import type { UnreadFile } from "./change.ts";
import type { ReviewFinding } from "./findings.ts";
import { groupBy } from "./group-by.ts";
import type { ReviewReport } from "./review-change.ts";

const MAX_NAMES = 10;
const SEVERITY = { critical: "🔴 Critical", major: "🟠 Major", minor: "🟡 Minor" };

export const shortSha = (commit: string): string => commit.slice(0, 7);

/** Whether the review missed files that it should have read, as opposed to those skipped on purpose. */
export function isPartial({ unread, capped }: ReviewReport): boolean {
  const gaps: UnreadFile["reason"][] = [
    "model failed",
    "shortened to fit the model",
    "past the limit",
    "too large for GitHub to show",
  ];
  return capped || unread.some(({ reason }) => gaps.includes(reason));
}

/** Formats the review as a chat message. */
export function reportText(report: ReviewReport): string {
  const findings = report.findings.map((finding) => {
    const place = `[${escapeMarkdown(`${finding.path}:${finding.line}`)}](${finding.url})`;
    return paragraphs(
      `${heading(finding)} · ${place}`,
      escapeKeepingCode(finding.detail),
      codeBlock(finding.code, "diff"),
    );
  });
  return paragraphs(
    summaryLine(report),
    ...findings,
    omissions(report),
    ...report.problems.map((problem) => `⚠️ ${problem}`),
  );
}

/** Formats the review for GitHub, with one inline comment for each finding. */
export function reviewOf(report: ReviewReport): Review {
  return {
    commit: report.commit,
    body: paragraphs(
      `${summaryLine(report)} Written by a model, from commit ${shortSha(report.commit)}.`,
      omissions(report),
    ),
    comments: report.findings.map((finding) => {
      return {
        path: finding.path,
        line: finding.line,
        body: paragraphs(heading(finding), escapeKeepingCode(finding.detail)),
      };
    }),
  };
}

function summaryLine(report: ReviewReport): string {
  const { findings, read } = report;
  if (read.length === 0) return isPartial(report) ? "Nothing was reviewed." : "There is nothing to review.";
  const wasShortened = report.unread.some(({ reason }) => reason === "shortened to fit the model");
  if (wasShortened && findings.length === 0) return "This review is incomplete: the model saw only part of the change.";
  const found = findings.length > 0 ? count(findings.length, "finding") : "No findings";
  return `${found} in the ${count(read.length, "file")} read.${isPartial(report) ? " This review is incomplete." : ""}`;
}

function heading({ severity, title }: ReviewFinding): string {
  return `**${SEVERITY[severity]}:** ${escapeKeepingCode(title)}`;
}

/** Escapes the Markdown in the model's text, except for inline code. */
function escapeKeepingCode(text: string): string {
  return text
    .split(/`([^`\n]+)`(?!`)/)
    .map((piece, at) => {
      if (at % 2 === 1) return inlineCode(piece);
      const escaped = escapeMarkdown(piece);
      return (/^\s/.test(piece) ? " " : "") + escaped + (escaped && /\s$/.test(piece) ? " " : "");
    })
    .join("");
}

function omissions({ unread, dropped, capped }: ReviewReport): string {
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

function nameOf({ path, lines }: UnreadFile): string {
  return inlineCode(clip(path, 200)) + (lines ? ` (within lines ${lines.join("–")})` : "");
}

/** Lists every unread file, for an attachment. Returns undefined if the message itself names them all. */
export function unreadFileList({ unread }: ReviewReport): string | undefined {
  const isCut = [...groupBy(unread, ({ reason }) => reason).values()].some(({ length }) => length > MAX_NAMES);
  return isCut ? unread.map((file) => `- ${nameOf(file)}: ${file.reason}\n`).join("") : undefined;
}
