import { dataBlock, excerpt, paragraphs, UNTRUSTED_DATA_RULE } from "@jumpseat/toolkit";
import type { PullRequestChange } from "./change.ts";
import { formatLine, linesAround } from "./diff.ts";
import type { TrackedFinding } from "./findings.ts";
import { LINE_WIDTH } from "./pages.ts";
import { findingLine } from "./prompt.ts";
import { suggestionDiff } from "./suggestion.ts";

const CONTEXT_LINES = 20;

export const SECOND_PASS_SYSTEM = `You check another reviewer's findings on a pull request before its maintainers see them.

Try to refute each finding. Look for the guard, the caller, the type or the test that makes it impossible, with read_file and search_files. Both show the pull request's newest commit. Give each finding one verdict:

- "stands": you could not refute it, and the fault is there now. Doubt alone refutes nothing. If its line has left the diff, add the "path" and "line" where the fault is now. If it has a suggested fix, add "suggestion_ok": true only if that replacement, applied exactly as written, is correct and complete.
- "refuted": the code shows that the finding is wrong.
- "fixed": only for a finding from an earlier commit, once you have read the code that removes the fault. Add the "path" of the file with the fix. Code that was only moved, renamed or reworded is not fixed.
- "duplicate": it is the same fault as one of the earlier findings. Add that one's id as "of".

Answer with JSON alone:
{"verdicts": [{"id": "the finding's id", "verdict": "refuted", "reason": "The evidence, with its file and line, in one sentence."}]}

${UNTRUSTED_DATA_RULE}`;

/** Asks for verdicts on `batch`, in about `size` characters. `earlier` are the findings that they may duplicate. */
export function secondPassPrompt(
  change: PullRequestChange,
  batch: TrackedFinding[],
  earlier: TrackedFinding[],
  size: number,
): string {
  const list = (name: string, lines: string[]): string | false =>
    lines.length > 0 && dataBlock(name, excerpt(lines.join("\n"), Math.floor(size / 8)));
  return paragraphs(
    dataBlock("pull request", change.pull.title),
    list(
      "changed files",
      change.files.map(({ path }) => path),
    ),
    batch.some((finding) => !finding.earlier) &&
      list(
        "earlier findings",
        earlier.map((each) => `${each.id} ${findingLine(each)}`),
      ),
    ...batch.map((finding) => describe(change, finding, Math.floor(size / 2 / batch.length))),
    `Give a verdict for each of: ${batch.map(({ id }) => id).join(", ")}.`,
  );
}

function describe({ files, commit }: PullRequestChange, finding: TrackedFinding, limit: number): string {
  const { id, path, line, detail, code, outdated, seenAt, suggestion } = finding;
  const diff = files.find((file) => file.path === path)?.lines ?? [];
  const current = (outdated ? diff : linesAround(diff, line, CONTEXT_LINES)) ?? [];
  return dataBlock(
    `finding ${id}`,
    paragraphs(
      `${findingLine(finding)}\n${detail}`,
      seenAt !== commit && "It is from an earlier commit.",
      outdated && `Its line has left the diff. The code was:\n${code}`,
      current.length > 0
        ? `The diff now:\n${excerpt(current.map((each) => formatLine(each, LINE_WIDTH)).join("\n"), limit)}`
        : "The diff no longer shows this file. It may have been renamed, deleted or restored.",
      suggestion && `Suggested fix:\n${suggestionDiff(suggestion)}`,
    ),
  );
}
