import { clip, codeBlock, count, escapeMarkdown, groupBy, inlineCode } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import type { UnreadFile } from "./change.ts";
import type { ReviewFinding } from "./findings.ts";
import type { ReviewReport } from "./review-change.ts";
import { suggestionDiff } from "./suggestion.ts";

const MAX_NAMES = 10;
const INCOMPLETE = "This review is incomplete.";
const SEVERITY = { critical: "🔴 Critical", major: "🟠 Major", minor: "🟡 Minor" };

export const shortSha = (commit: string): string => commit.slice(0, 7);

/** Whether the review left a finding unchecked, or missed files other than those skipped on purpose. */
export function isPartial({ unread, capped, findings, problems }: ReviewReport): boolean {
  const gaps: UnreadFile["reason"][] = [
    "model failed",
    "shortened to fit the model",
    "past the limit",
    "too large for GitHub to show",
  ];
  return (
    capped ||
    problems.length > 0 ||
    findings.some(({ unchecked }) => unchecked) ||
    unread.some(({ reason }) => gaps.includes(reason))
  );
}

/** Formats the review as a message. On the pull request, which already has the earlier findings, it only names those. */
export function reportText(report: ReviewReport, isOnPull: boolean): string {
  const named = report.findings.filter(({ earlier }) => isOnPull && earlier);
  const stillOpen = named.map(
    (each) => `- ${heading(each)} · ${placeLink(each)}${each.unchecked ? " (not checked at this commit)" : ""}`,
  );
  const findings = report.findings
    .filter((finding) => !named.includes(finding))
    .map((finding) =>
      paragraphs(
        [heading(finding), placeLink(finding), finding.earlier && "found earlier"].filter(Boolean).join(" · "),
        explanation(finding),
        codeBlock(finding.code, "diff"),
        finding.suggestion && !finding.unchecked && `Suggested fix:\n${suggestionDiff(finding.suggestion)}`,
      ),
    );
  return paragraphs(
    summaryLine(report),
    ...findings,
    named.length > 0 && ["**Still open**", ...stillOpen].join("\n"),
    fixedList(report),
    omissions(report),
    ...report.problems.map((problem) => `⚠️ ${problem}`),
  );
}

/** The first line of a review. An incomplete one says so first, and never says that it has no findings. */
export function summaryLine(report: ReviewReport): string {
  const { findings, read, since } = report;
  const files = count(read.length, "file");
  const isComplete = !isPartial(report);
  if (!since && read.length === 0) return isComplete ? "There is nothing to review." : "Nothing was reviewed.";
  if (!isComplete && findings.length === 0) return `${INCOMPLETE} It may have missed faults.`;
  const warning = isComplete ? "" : `${INCOMPLETE} `;
  if (!since)
    return `${warning}${findings.length > 0 ? count(findings.length, "finding") : "No findings"} in the ${files} read.`;

  const fresh = findings.filter(({ earlier }) => !earlier).length;
  const open = findings.length > 0 ? `${count(findings.length, "open finding")} (${fresh} new).` : "No open findings.";
  const last = `the review of ${shortSha(since)}`;
  if (read.length > 0) return `${warning}${open} Read ${files}, building on ${last}.`;
  return `${warning}${open} ${isComplete ? "There is nothing new to read" : "Nothing new was read"} since ${last}.`;
}

/** A finding as a comment on GitHub has it. */
export function findingText(finding: ReviewFinding): string {
  return paragraphs(heading(finding), explanation(finding));
}

export function heading({ severity, title }: ReviewFinding): string {
  return `**${SEVERITY[severity]}:** ${escapeKeepingCode(title)}`;
}

/** The title in a text that starts with a `heading`, still escaped. */
export function titleIn(text: string): string | undefined {
  const [, label, title] = /^\*\*(.+?):\*\* (.+)/m.exec(text) ?? [];
  return Object.values(SEVERITY).some((severity) => severity === label) ? title : undefined;
}

/** A finding's detail, and whatever the reader must know to judge it. */
function explanation({ detail, earlier, unchecked, outdated }: ReviewFinding): string {
  const doubt = earlier ? "it may have been fixed, or be wrong" : "it may be wrong";
  return paragraphs(
    escapeKeepingCode(detail),
    outdated && "Its line is no longer in the diff, so the link is to an older commit.",
    unchecked && `⚠️ The second pass did not check this, so ${doubt}.`,
  );
}

export function placeLink({ path, line, url }: Pick<ReviewFinding, "path" | "line" | "url">): string {
  return `[${escapeMarkdown(`${path}:${line}`)}](${url})`;
}

export function fixedList({ fixed = [] }: ReviewReport): string {
  const lines = fixed.map(
    (each) => `- ${escapeKeepingCode(each.title)} · ${placeLink(each)}: ${escapeKeepingCode(each.reason)}`,
  );
  return lines.length > 0 ? ["**Fixed**", ...lines].join("\n") : "";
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

export function omissions({ unread, dropped, capped, refuted = [] }: ReviewReport): string {
  const lines = [...groupBy(unread, ({ reason }) => reason)].map(([reason, files]) => {
    const names = files.slice(0, MAX_NAMES).map(nameOf);
    const more = files.length > MAX_NAMES ? ` and ${count(files.length - MAX_NAMES, "more file")}` : "";
    return `- ${reason}: ${names.join(", ")}${more}`;
  });
  if (capped) lines.push("- any file after the first 3,000, which are all that GitHub lists");
  return paragraphs(
    lines.length > 0 && ["**Not read**", ...lines].join("\n"),
    refuted.length > 0 && `Left out: ${count(refuted.length, "finding")} that the second pass refuted.`,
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
