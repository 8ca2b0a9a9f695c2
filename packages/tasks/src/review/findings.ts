import { sha256 } from "@jumpseat/core";
import { clippedString } from "@jumpseat/toolkit";
import { z } from "zod";
import { anchorAt, type Anchor } from "./anchor.ts";
import type { PullRequestChange } from "./change.ts";
import { formatLine, linesAround } from "./diff.ts";
import { placeSuggestion, type Suggestion } from "./suggestion.ts";

/** Most severe first. */
const SEVERITIES = ["critical", "major", "minor"] as const;
const CONTEXT_LINES = 2;
const CODE_WIDTH = 140;

const findingSchema = z.object({
  path: z.string(),
  line: z.int(),
  severity: z.string().toLowerCase().pipe(z.enum(SEVERITIES)),
  title: clippedString(120),
  detail: clippedString(700),
  // A malformed suggestion is not worth losing the finding for.
  suggestion: z.object({ original: z.string(), replacement: z.string() }).optional().catch(undefined),
});
export const answerSchema = z.object({ findings: z.array(findingSchema) });

/** A finding as the model reported it, before its file and line have been checked against the diff. */
export type UnverifiedFinding = z.infer<typeof findingSchema>;

/** A finding as it is shown. The state of a run from an earlier release has none of the optional fields. */
export interface ReviewFinding extends Omit<UnverifiedFinding, "suggestion"> {
  /** A link to the line at the reviewed commit. */
  url: string;
  /** The diff around the line. */
  code: string;
  /** Stays the same in later reviews, wherever the line moves. */
  id?: string;
  anchor?: Anchor;
  suggestion?: Suggestion;
  /** An earlier review found it. */
  earlier?: boolean;
  /** The second pass gave no usable verdict on it. */
  unchecked?: boolean;
  /** Its line is no longer in the diff, so `path`, `line`, `url` and `code` are those of an older commit. */
  outdated?: boolean;
}

/** A finding that can be followed from one review to the next. */
export interface TrackedFinding extends ReviewFinding {
  id: string;
  anchor: Anchor;
  /** The latest commit at which a model saw the fault. */
  seenAt: string;
}

export function isTracked(finding: ReviewFinding): finding is TrackedFinding {
  return finding.anchor !== undefined;
}

/** A finding that the second pass found to be fixed, or refuted. */
export interface ClosedFinding extends Pick<TrackedFinding, "id" | "path" | "line" | "title" | "url"> {
  reason: string;
}

/** Adds the link and code excerpt to a finding. Returns undefined if its file and line are not in the diff. */
export function locateInDiff(
  { pull, commit, files }: PullRequestChange,
  finding: UnverifiedFinding,
): TrackedFinding | undefined {
  const { path, line, severity, title, detail } = finding;
  const diff = files.find((file) => file.path === path)?.lines ?? [];
  const lines = linesAround(diff, line, CONTEXT_LINES);
  if (!lines) return undefined;
  // GitHub renders these formats, and line anchors work only in the source view that `plain=1` selects.
  const query = /\.(?:md|markdown|mdx|rst|adoc|csv|tsv|svg|ipynb)$/i.test(finding.path) ? "?plain=1" : "";
  const url = `${pull.url.replace(/\/(?:pull|issues)\/\d+$/, "")}/blob/${commit}/${encodePath(finding.path)}${query}#L${finding.line}`;
  return {
    ...{ path, line, severity, title, detail, url },
    code: lines.map((each) => formatLine(each, CODE_WIDTH)).join("\n"),
    id: sha256(JSON.stringify([commit, path, line, title])).slice(0, 16),
    anchor: anchorAt(diff, line),
    suggestion: finding.suggestion && placeSuggestion(diff, line, finding.suggestion),
    seenAt: commit,
  };
}

/** Moves a finding to a line of the current diff. Returns undefined if the diff has no such line. */
export function moveFinding(
  change: PullRequestChange,
  finding: TrackedFinding,
  { path, line }: Pick<ReviewFinding, "path" | "line">,
): TrackedFinding | undefined {
  const { id, seenAt, earlier, unchecked } = finding;
  const moved = locateInDiff(change, { ...finding, path, line });
  return moved && { ...moved, id, seenAt, earlier, unchecked };
}

/** Whether two titles share most of their words. */
export function haveSimilarTitles(a: string, b: string): boolean {
  const wordsOf = (title: string): Set<string> => new Set(title.toLowerCase().match(/[\p{L}\p{N}]+/gu));
  const [ours, theirs] = [wordsOf(a), wordsOf(b)];
  const shared = [...ours].filter((word) => theirs.has(word)).length;
  return a === b || shared / Math.max(ours.size, theirs.size) > 0.6;
}

/** Also encodes parentheses, which would end a Markdown link. */
function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/").replaceAll("(", "%28").replaceAll(")", "%29");
}

/** Removes duplicates and sorts by severity, then by file and line. */
export function rankFindings(findings: TrackedFinding[]): TrackedFinding[] {
  const distinct = new Map(findings.map((each) => [each.id, each]));
  const rank = ({ severity }: ReviewFinding): number => SEVERITIES.indexOf(severity);
  return [...distinct.values()].sort((a, b) => rank(a) - rank(b) || a.path.localeCompare(b.path) || a.line - b.line);
}
