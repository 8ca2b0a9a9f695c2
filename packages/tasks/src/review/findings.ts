import { clippedString } from "@jumpseat/toolkit";
import { z } from "zod";
import type { PullRequestChange } from "./change.ts";
import { formatLine, linesAround } from "./diff.ts";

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
});
export const answerSchema = z.object({ findings: z.array(findingSchema) });

/** A finding as the model reported it, before its file and line have been checked against the diff. */
export type UnverifiedFinding = z.infer<typeof findingSchema>;

export interface ReviewFinding extends UnverifiedFinding {
  /** A link to the line at the reviewed commit. */
  url: string;
  /** The diff around the line. */
  code: string;
}

/** Adds the link and code excerpt to a finding. Returns undefined if its file and line are not in the diff. */
export function locateInDiff(
  { pull, commit, files }: PullRequestChange,
  finding: UnverifiedFinding,
): ReviewFinding | undefined {
  const lines = linesAround(files.find(({ path }) => path === finding.path)?.lines ?? [], finding.line, CONTEXT_LINES);
  if (!lines) return undefined;
  // GitHub renders these formats, and line anchors work only in the source view that `plain=1` selects.
  const query = /\.(?:md|markdown|mdx|rst|adoc|csv|tsv|svg|ipynb)$/i.test(finding.path) ? "?plain=1" : "";
  const url = `${pull.url.replace(/\/(?:pull|issues)\/\d+$/, "")}/blob/${commit}/${encodePath(finding.path)}${query}#L${finding.line}`;
  return { ...finding, url, code: lines.map((line) => formatLine(line, CODE_WIDTH)).join("\n") };
}

/** Also encodes parentheses, which would end a Markdown link. */
function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/").replaceAll("(", "%28").replaceAll(")", "%29");
}

/** Removes duplicates and sorts by severity, then by file and line. */
export function rankFindings(findings: ReviewFinding[]): ReviewFinding[] {
  const distinct = new Map(findings.map((each) => [JSON.stringify([each.path, each.line, each.title]), each]));
  const rank = ({ severity }: ReviewFinding): number => SEVERITIES.indexOf(severity);
  return [...distinct.values()].sort((a, b) => rank(a) - rank(b) || a.path.localeCompare(b.path) || a.line - b.line);
}
