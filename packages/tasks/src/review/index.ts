import {
  formatRef,
  looksLikeRefs,
  parseOneRef,
  refersToContext,
  sha256,
  type Button,
  type LooseRef,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { footer, paragraphs, rememberSubjects } from "@jumpseat/toolkit";
import { askWhatIsMeant, resolveIssueArgument } from "../shared/issue-argument.ts";
import { titleOf } from "../shared/issue-preview.ts";
import { readChange } from "./change.ts";
import { isPartial, reportText, reviewOf, shortSha, unreadFileList } from "./format.ts";
import { reviewChange, type ReviewReport } from "./review-change.ts";

const POST: Button = { label: "Post as review", action: "post", tone: "primary" };

export const review: Task<ReviewReport> = {
  name: "review",
  forms: [["<ref>", "Findings on a pull request, by file and line"]],
  examples: ["review #123", "review acme/api#7 --private"],
  options: ["repo", "model", "private"],
  lane: "long",
  readOnly: () => true,
  public: true,
  takesSubject: true,
  sharedButtons: true,
  takes: looksLikeRefs,
  check: (text) => refersToContext(text) || readRef(text),

  async run(context) {
    const { emit, github, request } = context;
    const ref = await resolveIssueArgument(context, readRef);
    if (!ref) return askWhatIsMeant(context, "Which pull request should I review? Name it, as in `review #123`.");
    emit({ type: "stoppable" });
    const change = await readChange(github, ref);
    const report = await reviewChange(context, change);

    const notes = footer(context, { text: formatRef(report), url: report.url }, shortSha(report.commit));
    emit({ type: "reply", reply: 0, title: titleOf(change.pull), footer: notes });
    const content = unreadFileList(report);
    if (content) emit({ type: "file", name: "not-read.md", content });
    const canPost = report.findings.length > 0 && request.place?.platform !== "github";
    const outcome = show(context, report, canPost ? [POST] : []);
    await rememberSubjects(context, [report]);
    return canPost ? outcome : { ...outcome, state: undefined };
  },

  async resume(context, report, input) {
    if (input.type !== "press" || report.posted) return resultOf(report);
    const { github, id } = context;
    const head = await github.head(report);
    // The "Post anyway" action includes the head commit that the warning named. A double press of the first button, or
    // a press after another push, therefore gets a warning instead of posting.
    const anyway: Button = { label: "Post anyway", action: `post:${shortSha(head)}` };
    if (head !== report.commit && input.action !== anyway.action) {
      const warning =
        `⚠️ Not posted: the pull request has moved from ${shortSha(report.commit)} to ${shortSha(head)} since it was read. ` +
        `Post these findings on the older commit, or ask for \`review ${formatRef(report)}\` again.`;
      return show(context, { ...report, movedTo: head }, [anyway], warning);
    }
    const draft = reviewOf(report);
    const key = `${id}-${sha256(JSON.stringify(draft)).slice(0, 12)}`;
    const posted = await github.review(report, draft, key);
    return show(context, { ...report, posted }, [], `✅ [Posted as a review](${posted}).`);
  },
};

function readRef(text: string): LooseRef {
  return parseOneRef(text, "review #123", "`review` takes one pull request. Ask for each by itself.");
}

function show(
  { emit }: Pick<TaskContext, "emit">,
  report: ReviewReport,
  buttons: Button[],
  note?: string,
): TaskResult<ReviewReport> {
  emit({ type: "reply", reply: 0, text: paragraphs(reportText(report), note), buttons });
  return resultOf(report);
}

function resultOf(report: ReviewReport): TaskResult<ReviewReport> {
  return { status: isPartial(report) ? "degraded" : "succeeded", data: report, state: report };
}
