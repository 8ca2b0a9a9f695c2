import { z } from "zod";
import { clippedString } from "@jumpseat/toolkit";
import type { PullRequestChange } from "./change.ts";
import { linesAround, formatLine } from "./diff.ts";

/** Worst first. */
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

/** What the model says, before its place has been checked. */
export type UnverifiedFinding = z.infer<typeof findingSchema>;

export interface ReviewFinding extends UnverifiedFinding {
  /** The line, at the commit that was read. */
  url: string;
  /** The diff around the line. */
  code: string;
}

/** Undefined unless the diff has the claim's file and line. */
export function locateInDiff(
  { pull, commit, files }: PullRequestChange,
  finding: UnverifiedFinding,
): ReviewFinding | undefined {
  const lines = linesAround(files.find(({ path }) => path === finding.path)?.lines ?? [], finding.line, CONTEXT_LINES);
  if (!lines) return undefined;
  // Without `plain`, GitHub renders Markdown and the like, and has no line to go to.
  const query = /\.(?:md|markdown|mdx|rst|adoc|csv|tsv|svg|ipynb)$/i.test(finding.path) ? "?plain=1" : "";
  const url = `${pull.url.replace(/\/(?:pull|issues)\/\d+$/, "")}/blob/${commit}/${encodePath(finding.path)}${query}#L${finding.line}`;
  return { ...finding, url, code: lines.map((line) => formatLine(line, CODE_WIDTH)).join("\n") };
}

/** A bracket would end a Markdown link. */
function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/").replaceAll("(", "%28").replaceAll(")", "%29");
}

/** Worst first, and each once. */
export function rankFindings(findings: ReviewFinding[]): ReviewFinding[] {
  const distinct = new Map(findings.map((each) => [JSON.stringify([each.path, each.line, each.title]), each]));
  const rank = ({ severity }: ReviewFinding): number => SEVERITIES.indexOf(severity);
  return [...distinct.values()].sort((a, b) => rank(a) - rank(b) || a.path.localeCompare(b.path) || a.line - b.line);
}
