import {
  formatRef,
  JumpseatError,
  looksLikeRefs,
  parseOneRef,
  type LooseRef,
  type TaskResult,
  type Task,
  type TaskContext,
} from "@jumpseat/core";
import { describeIssue } from "@jumpseat/toolkit";
import { paragraphs } from "@jumpseat/toolkit";
import { resolveIssueRef } from "@jumpseat/toolkit";
import { handlePlanResponse, presentPlan, type ApprovalState } from "@jumpseat/coding";
import { initialProgress, toTitle, subscribeToThread, checkoutBase } from "@jumpseat/coding";
import { executePlan } from "@jumpseat/coding";
import { progressKey, type FleetProgress } from "@jumpseat/coding";
import type { Track } from "@jumpseat/coding";

interface FixState extends ApprovalState {
  /** It has a pull request, and takes follow-ups. Otherwise it waits for approval. */
  published?: boolean;
}

export const fix: Task<FixState> = {
  name: "fix",
  forms: [["<ref or text>", "One agent, ending in one verified draft pull request. A reply adds a commit to it"]],
  examples: ["fix #123", "fix the typo in the README's install section"],
  options: ["repo", "branch", "model", "yes", "plan", "private"],
  lane: "long",
  public: true,
  takesSubject: true,
  takes: "prose",
  check: parseIssueArgument,

  async run(context) {
    const { emit, kv, id, command, request } = context;
    emit({ type: "stoppable" });
    const progress = (await kv.get(progressKey(id))) ?? (await planFix(context));
    await subscribeToThread(context);
    // A sentence in a thread that happens to start with "fix" was perhaps no command, so it asks first.
    const asks = command.options.plan ?? (request.overheard && !command.options.yes);
    return asks && !progress.approved ? presentPlan(context, progress, 0) : executeFix(context, progress, 0);
  },

  async resume(context, state, input) {
    const progress = await context.kv.get(progressKey(context.id));
    if (!progress) throw new JumpseatError("not_found", "This fix has expired. Give its command again.");
    if (!state.published) {
      const outcome = await handlePlanResponse(context, progress, state, input, (text) =>
        Promise.resolve({ ...progress, notes: [...progress.notes, { text }] }),
      );
      return outcome.status === "waiting" ? outcome : withFollowUpState(context, outcome, state.reply + 2);
    }
    if (input.type !== "message") return { state };
    return executeFix(context, withFollowUp(context, progress, input.text), state.reply + 1);
  },
};

function parseIssueArgument(text: string): LooseRef | undefined {
  if (text && !(/\d/.test(text) && looksLikeRefs(text))) return undefined;
  return parseOneRef(text, "fix #123", "`fix` takes one issue. For several, use `fleet`.");
}

async function planFix(context: TaskContext): Promise<FleetProgress> {
  const { command, github, request } = context;
  const typed = parseIssueArgument(command.text);
  const ref = typed ? await resolveIssueRef(context, typed) : request.subject;
  const [{ origin }, discussion] = await Promise.all([checkoutBase(context, ref?.repo), ref && github.discussion(ref)]);
  const issue = typed && discussion?.issue;
  const task = issue ? `Fix ${formatRef(issue)}, and cover it with a test where you can.` : `Fix: ${command.text}`;
  const title = toTitle(issue ? `Fix: ${issue.title}` : `Fix ${command.text}`);
  const objective = paragraphs(task, discussion && describeIssue(discussion));
  const plan = { objective, tracks: [wholeRepoTrack(1, title, task)], remarks: [] };
  return { ...initialProgress(origin, title, plan), closes: issue?.kind === "issue" ? issue.number : undefined };
}

async function executeFix(context: TaskContext, progress: FleetProgress, reply: number): Promise<TaskResult<FixState>> {
  return withFollowUpState(context, await executePlan(context, { ...progress, approved: true }, reply), reply + 1);
}

async function withFollowUpState(
  { kv, id }: TaskContext,
  outcome: TaskResult,
  reply: number,
): Promise<TaskResult<FixState>> {
  const { pull } = (await kv.get(progressKey(id))) ?? {};
  return { ...outcome, state: pull && { reply, published: true } };
}

function withFollowUp({ askedAt }: TaskContext, progress: FleetProgress, text: string): FleetProgress {
  const { plan } = progress;
  // An earlier attempt has added it.
  if (progress.followedUpAt === askedAt) return progress;
  const passed = plan.tracks.map(({ number }) => number).filter((number) => progress.results[number]?.work);
  const track = { ...wholeRepoTrack(plan.tracks.length + 1, toTitle(text), text), after: passed };
  const tracks = [...plan.tracks, track];
  return { ...progress, plan: { ...plan, tracks }, from: track.number, followedUpAt: askedAt };
}

function wholeRepoTrack(number: number, title: string, objective: string): Track {
  return { number, title, objective, paths: ["."], after: [] };
}
