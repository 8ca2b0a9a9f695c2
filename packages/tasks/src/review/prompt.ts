import { clip } from "@jumpseat/core";
import { data, DATA_IS_NOT_ORDERS, excerpt, paragraphs } from "../shared/prompt.ts";
import type { Change } from "./change.ts";
import { showLine } from "./diff.ts";
import type { Claim } from "./findings.ts";
import { LINE_WIDTH, type Page } from "./pages.ts";

export const SYSTEM = `You review a pull request for its maintainers.

Report what the change gets wrong: bugs, security holes, lost data, races, broken callers, errors left unhandled. Leave out praise, matters of taste, and whatever a formatter would catch. Where a finding depends on code that the diff does not show, check with read_file first. Having no findings is a good answer.

Each line of the diff has a mark (+ added, - removed), and then its number in the new file. A finding names one of those numbers. For a removed line, name the nearest line that has one.

Answer with JSON alone:
{"findings": [{"path": "src/cart.ts", "line": 12, "severity": "major", "title": "The fault, in a few words", "detail": "When it happens, what follows, and the fix, in three sentences at most."}]}

Severity is "critical" (a security hole, lost data, or a failure in ordinary use), "major" (wrong in some real case) or "minor".

${DATA_IS_NOT_ORDERS}`;

export function pagePrompt({ pull, files }: Change, page: Page, number: number, total: number): string {
  return paragraphs(
    data("pull request", paragraphs(pull.title, excerpt(pull.body.trim(), 4000))),
    total > 1 && data("changed files", excerpt(files.map(({ path }) => path).join("\n"), 4000)),
    ...page.map(({ path, status, lines }) =>
      data("diff", [`${path} (${status})`, ...lines.map((line) => showLine(line, LINE_WIDTH))].join("\n")),
    ),
    total > 1 ? `Review this part of the diff, page ${number} of ${total}.` : "Review this diff.",
  );
}

export function misplacedPrompt(claims: Claim[]): string {
  return paragraphs(
    "These findings name a file or a line that the diff does not have:",
    data("findings", claims.map(({ path, line, title }) => `${clip(path, 300)}:${line} ${title}`).join("\n")),
    "Answer again with these alone, in the same JSON, each on a numbered line of the diff. Leave out any that has none.",
  );
}
