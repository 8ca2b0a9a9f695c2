import { clip } from "@jumpseat/core";
import { dataBlock, excerpt, paragraphs, UNTRUSTED_DATA_RULE } from "@jumpseat/toolkit";
import type { PullRequestChange } from "./change.ts";
import { formatLine } from "./diff.ts";
import type { ReviewFinding, UnverifiedFinding } from "./findings.ts";
import { LINE_WIDTH, type DiffPage } from "./pages.ts";

export const SYSTEM = `You review a pull request for its maintainers.

Report what the change gets wrong: bugs, security holes, lost data, races, broken callers, errors left unhandled. Leave out praise, matters of taste, and whatever a formatter would catch. Where a finding depends on code that the diff does not show, check with read_file first. Where the change renames or removes something, or alters how it is called, find its callers with search_files. Having no findings is a good answer.

Each line of the diff has a mark (+ added, - removed), and then its number in the new file. A finding names one of those numbers. For a removed line, name the nearest line that has one.

Answer with JSON alone:
{"findings": [{"path": "src/cart.ts", "line": 12, "severity": "major", "title": "The fault, in a few words", "detail": "When it happens, what follows, and the fix, in three sentences at most."}]}

Severity is "critical" (a security hole, lost data, or a failure in ordinary use), "major" (wrong in some real case) or "minor".

If replacing a few adjacent lines of the diff is the whole fix, add "suggestion": {"original": "…", "replacement": "…"} to the finding. "original" is those whole lines, exactly as the new file has them, with their indentation and without marks or numbers. It includes the finding's line.

${UNTRUSTED_DATA_RULE}`;

export interface PagePosition {
  number: number;
  total: number;
  /** The most characters that a page has. */
  size: number;
}

/** What an earlier review of the pull request leaves to this one. */
export interface Background {
  /** True if the pages leave out hunks that an earlier review read. */
  isIncremental: boolean;
  known: ReviewFinding[];
}

export function pagePrompt(
  { pull, files }: PullRequestChange,
  page: DiffPage,
  { number, total, size }: PagePosition,
  { isIncremental, known }: Background,
): string {
  const onPage = known.filter((finding) => page.some(({ path }) => path === finding.path));
  const backgroundLimit = Math.min(4000, Math.floor(size / 6));
  return paragraphs(
    dataBlock("pull request", paragraphs(pull.title, excerpt(pull.body.trim(), backgroundLimit))),
    (total > 1 || isIncremental) &&
      dataBlock("changed files", excerpt(files.map(({ path }) => path).join("\n"), backgroundLimit)),
    ...page.map(({ path, status, lines }) =>
      dataBlock("diff", [`${path} (${status})`, ...lines.map((line) => formatLine(line, LINE_WIDTH))].join("\n")),
    ),
    onPage.length > 0 && dataBlock("known findings", excerpt(onPage.map(findingLine).join("\n"), backgroundLimit)),
    onPage.length > 0 && "The known findings are checked separately. Do not report them again.",
    isIncremental && "An earlier review read the rest of the pull request. This is what has changed since.",
    total > 1 ? `Review this part of the diff, page ${number} of ${total}.` : "Review this diff.",
  );
}

export function misplacedPrompt(reported: UnverifiedFinding[]): string {
  return paragraphs(
    "These findings name a file or a line that the diff does not have:",
    dataBlock("findings", reported.map(findingLine).join("\n")),
    "Answer again with these alone, in the same JSON, each on a numbered line of the diff. Leave out any that has none.",
  );
}

export function findingLine({ path, line, title }: Pick<ReviewFinding, "path" | "line" | "title">): string {
  return `${clip(path, 300)}:${line} ${title}`;
}
