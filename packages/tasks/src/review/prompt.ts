import { clip } from "@jumpseat/core";
import { dataBlock, excerpt, paragraphs, UNTRUSTED_DATA_RULE } from "@jumpseat/toolkit";
import type { PullRequestChange } from "./change.ts";
import { formatLine } from "./diff.ts";
import type { UnverifiedFinding } from "./findings.ts";
import { LINE_WIDTH, type DiffPage } from "./pages.ts";

export const SYSTEM = `You review a pull request for its maintainers.

Report what the change gets wrong: bugs, security holes, lost data, races, broken callers, errors left unhandled. Leave out praise, matters of taste, and whatever a formatter would catch. Where a finding depends on code that the diff does not show, check with read_file first. Where the change renames or removes something, or alters how it is called, find its callers with search_files. Having no findings is a good answer.

Each line of the diff has a mark (+ added, - removed), and then its number in the new file. A finding names one of those numbers. For a removed line, name the nearest line that has one.

Answer with JSON alone:
{"findings": [{"path": "src/cart.ts", "line": 12, "severity": "major", "title": "The fault, in a few words", "detail": "When it happens, what follows, and the fix, in three sentences at most."}]}

Severity is "critical" (a security hole, lost data, or a failure in ordinary use), "major" (wrong in some real case) or "minor".

${UNTRUSTED_DATA_RULE}`;

export interface PagePosition {
  number: number;
  total: number;
  /** The most characters that a page has. */
  size: number;
}

export function pagePrompt(
  { pull, files }: PullRequestChange,
  page: DiffPage,
  { number, total, size }: PagePosition,
): string {
  const backgroundLimit = Math.min(4000, Math.floor(size / 6));
  return paragraphs(
    dataBlock("pull request", paragraphs(pull.title, excerpt(pull.body.trim(), backgroundLimit))),
    total > 1 && dataBlock("changed files", excerpt(files.map(({ path }) => path).join("\n"), backgroundLimit)),
    ...page.map(({ path, status, lines }) =>
      dataBlock("diff", [`${path} (${status})`, ...lines.map((line) => formatLine(line, LINE_WIDTH))].join("\n")),
    ),
    total > 1 ? `Review this part of the diff, page ${number} of ${total}.` : "Review this diff.",
  );
}

export function misplacedPrompt(reported: UnverifiedFinding[]): string {
  return paragraphs(
    "These findings name a file or a line that the diff does not have:",
    dataBlock("findings", reported.map(({ path, line, title }) => `${clip(path, 300)}:${line} ${title}`).join("\n")),
    "Answer again with these alone, in the same JSON, each on a numbered line of the diff. Leave out any that has none.",
  );
}
