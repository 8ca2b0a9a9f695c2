import {
  clip,
  count,
  escapeMarkdown,
  formatRef,
  looksLikeRefs,
  parseOneRef,
  refersToContext,
  type LooseRef,
  type Task,
} from "@jumpseat/core";
import { footer, rememberSubjects } from "@jumpseat/toolkit";
import { askWhatIsMeant, resolveIssueArgument } from "../shared/issue-argument.ts";
import { titleOf } from "../shared/issue-preview.ts";
import { searchSimilar, type SimilarIssue, type SimilarSearchResult } from "./find.ts";

const SHOWN = 5;

export const similar: Task = {
  name: "similar",
  forms: [["<ref>", "Likely duplicates among open and closed issues, with no model request"]],
  examples: ["similar #123", "similar acme/api#7"],
  options: ["repo", "private"],
  lane: "short",
  readOnly: () => true,
  public: true,
  takesSubject: true,
  takes: looksLikeRefs,
  check: (text) => refersToContext(text) || readRef(text),

  async run(context) {
    const ref = await resolveIssueArgument(context, readRef);
    if (!ref) return askWhatIsMeant(context, "Which issue should I find duplicates of? Name it, as in `similar #123`.");
    const issue = await context.github.issue(ref);
    const search = await searchSimilar(context, issue);
    const notes = footer(context, { text: formatRef(issue), url: issue.url }, count(search.indexed, "issue"));
    context.emit({ type: "reply", reply: 0, title: titleOf(issue), text: describe(search), footer: notes });
    await rememberSubjects(context, [issue]);
    return {
      status: search.incompleteBecause ? "degraded" : "succeeded",
      data: { similar: search.matches.map(({ number, title, score }) => ({ number, title, score })) },
    };
  },
};

function readRef(text: string): LooseRef {
  return parseOneRef(text, "similar #123", "`similar` takes one issue at a time. Try `similar #123`.");
}

function describe({ matches, indexed, incompleteBecause }: SimilarSearchResult): string {
  const likely = matches.filter((match) => match.likely).slice(0, SHOWN);
  const verdict =
    likely.length > 0
      ? `Likely duplicates:\n\n${likely.map(lineOf).join("\n")}`
      : "Nothing is close: no other issue looks like a duplicate of this one.";
  if (!incompleteBecause) return verdict;
  return `${verdict}\n\n⚠️ The index is incomplete: this is from the ${count(indexed, "issue")} read so far. ${incompleteBecause.message}`;
}

function lineOf({ number, title, url, state, score }: SimilarIssue): string {
  return `- [#${number}](${url}) ${escapeMarkdown(clip(title, 150))} · ${state} · ${score.toFixed(2)}`;
}
