import {
  count,
  formatRef,
  looksLikeRefs,
  parseOneRef,
  refersToContext,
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
import { findingText, isPartial, reportText, shortSha, unreadFileList } from "./format.ts";
import { openMemory, withMemoryLock } from "./memory.ts";
import { postReview } from "./post.ts";
import { reviewChange, type ReviewReport } from "./review-change.ts";

const POST: Button = { label: "Post as review", action: "post", tone: "primary" };
const FIX: Button = { label: "Fix these", action: "fix" };

export const review: Task<ReviewReport> = {
  name: "review",
  forms: [["<ref>", "Findings on a pull request, by file and line"]],
  examples: ["review #123", "review acme/api#7 --private"],
  options: ["repo", "model", "fresh", "private"],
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
    const { change, report } = await withMemoryLock(context, ref, async () => {
      const change = await readChange(github, ref);
      const stored = await openMemory(context, change.pull);
      const { report, memory } = await reviewChange(context, change, stored.earlier);
      await stored.save(memory);
      return { change, report };
    });

    const notes = footer(context, { text: formatRef(report), url: report.url }, shortSha(report.commit));
    emit({ type: "reply", reply: 0, title: titleOf(change.pull), footer: notes });
    const content = unreadFileList(report);
    if (content) emit({ type: "file", name: "not-read.md", content });
    const hasButtons = report.findings.length > 0 && request.place?.platform !== "github";
    const outcome = show(context, report, hasButtons ? buttonsOf(report) : []);
    await rememberSubjects(context, [report]);
    return hasButtons ? outcome : { ...outcome, state: undefined };
  },

  async resume(context, report, input) {
    if (input.type !== "press") return resultOf(report);
    return input.action === FIX.action ? startFix(context, report) : post(context, report, input.action);
  },
};

async function post(context: TaskContext, report: ReviewReport, action: string): Promise<TaskResult<ReviewReport>> {
  if (report.posted) return resultOf(report);
  const head = await context.github.head(report);
  // The "Post anyway" action includes the head commit that the warning named. A double press of the first button, or
  // a press after another push, therefore gets a warning instead of posting.
  if (head !== report.commit && action !== postAnyway(head).action) return show(context, { ...report, movedTo: head });
  return show(context, { ...report, ...(await postReview(context, report)) });
}

async function startFix(context: TaskContext, report: ReviewReport): Promise<TaskResult<ReviewReport>> {
  if (report.fixRun) return resultOf(report);
  // Checked here, so that a press by someone who may not write leaves the button to the others.
  await context.github.assertMayWrite(report.repo);
  const findings = report.findings.map((finding) => ({
    path: finding.path,
    line: finding.outdated ? undefined : finding.line,
    text: findingText(finding),
  }));
  // There is no `--yes`, so `fix` still asks before it pushes to a person's branch.
  const command = `fix ${formatRef(report)}${context.command.options.private ? " --private" : ""}`;
  const fixRun = await context.commands.start(command, FIX.action, { only: { findings } });
  return show(context, { ...report, fixRun });
}

function readRef(text: string): LooseRef {
  return parseOneRef(text, "review #123", "`review` takes one pull request. Ask for each by itself.");
}

function postAnyway(head: string): Button {
  return { label: "Post anyway", action: `post:${shortSha(head)}` };
}

function buttonsOf({ posted, movedTo, fixRun, closed }: ReviewReport): Button[] {
  return [...(posted ? [] : [movedTo ? postAnyway(movedTo) : POST]), ...(fixRun || closed ? [] : [FIX])];
}

/** Says what came of a press on "Post as review". */
function postNote(report: ReviewReport): string | undefined {
  const { posted, postedBefore = 0, movedTo, commit, findings } = report;
  if (posted && postedBefore === findings.length)
    return `Nothing was posted: every finding is [already on the pull request](${posted}).`;
  if (posted) {
    const others = postedBefore > 0 ? `, without ${count(postedBefore, "finding")} posted before` : "";
    return `✅ [Posted as a review](${posted})${others}.`;
  }
  return (
    movedTo &&
    `⚠️ Not posted: the pull request has moved from ${shortSha(commit)} to ${shortSha(movedTo)} since it was read. ` +
      `Post these findings on the older commit, or ask for \`review ${formatRef(report)}\` again.`
  );
}

function show(
  { emit, request: { place, subject } }: Pick<TaskContext, "emit" | "request">,
  report: ReviewReport,
  buttons = buttonsOf(report),
): TaskResult<ReviewReport> {
  const isOnPull = place?.platform === "github" && subject?.number === report.number;
  const fixNote = report.fixRun && "Started `fix` with these findings.";
  emit({ type: "reply", reply: 0, text: paragraphs(reportText(report, isOnPull), postNote(report), fixNote), buttons });
  return resultOf(report);
}

function resultOf(report: ReviewReport): TaskResult<ReviewReport> {
  // These two fields only serve to follow a finding, so they are not part of the API.
  const findings = report.findings.map((finding) => ({ ...finding, anchor: undefined, seenAt: undefined }));
  return { status: isPartial(report) ? "degraded" : "succeeded", data: { ...report, findings }, state: report };
}
