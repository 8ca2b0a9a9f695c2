import { z } from "zod";
import { prose } from "../shared/json.ts";
import type { Change } from "./change.ts";
import { around, showLine } from "./diff.ts";

/** Worst first. */
const SEVERITIES = ["critical", "major", "minor"] as const;
const REACH = 2;
const CODE_WIDTH = 140;

const claimSchema = z.object({
  path: z.string(),
  line: z.int(),
  severity: z.string().toLowerCase().pipe(z.enum(SEVERITIES)),
  title: prose(120),
  detail: prose(700),
});
export const answerSchema = z.object({ findings: z.array(claimSchema) });

/** What the model says, before its place has been checked. */
export type Claim = z.infer<typeof claimSchema>;

export interface Finding extends Claim {
  /** The line, at the commit that was read. */
  url: string;
  /** The diff around the line. */
  code: string;
}

/** Undefined unless the diff has the claim's file and line. */
export function locate({ pull, commit, files }: Change, claim: Claim): Finding | undefined {
  const lines = around(files.find(({ path }) => path === claim.path)?.lines ?? [], claim.line, REACH);
  if (!lines) return undefined;
  // Without `plain`, GitHub renders Markdown and the like, and has no line to go to.
  const query = /\.(?:md|markdown|mdx|rst|adoc|csv|tsv|svg|ipynb)$/i.test(claim.path) ? "?plain=1" : "";
  const url = `${pull.url.replace(/\/(?:pull|issues)\/\d+$/, "")}/blob/${commit}/${encodePath(claim.path)}${query}#L${claim.line}`;
  return { ...claim, url, code: lines.map((line) => showLine(line, CODE_WIDTH)).join("\n") };
}

/** A bracket would end a Markdown link. */
function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/").replaceAll("(", "%28").replaceAll(")", "%29");
}

/** Worst first, and each once. */
export function ranked(findings: Finding[]): Finding[] {
  const distinct = new Map(findings.map((each) => [JSON.stringify([each.path, each.line, each.title]), each]));
  const rank = ({ severity }: Finding): number => SEVERITIES.indexOf(severity);
  return [...distinct.values()].sort((a, b) => rank(a) - rank(b) || a.path.localeCompare(b.path) || a.line - b.line);
}
