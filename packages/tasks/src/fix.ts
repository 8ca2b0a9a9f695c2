import {
  checkoutBase,
  executePlan,
  handlePlanResponse,
  initialProgress,
  presentPlan,
  progressKey,
  subscribeToThread,
  toTitle,
  type ApprovalState,
  type CheckoutPorts,
  type ExecutionPorts,
  type FleetProgress,
  type ProgressPorts,
  type Track,
} from "@jumpseat/coding";
import {
  formatRef,
  isThingToFix,
  JumpseatError,
  looksLikeRefs,
  parseOneRef,
  type LooseRef,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { describeIssue, paragraphs, resolveIssueRef } from "@jumpseat/toolkit";

interface FixState extends ApprovalState {
  /** True once a pull request exists and replies are follow-ups. Until then, the run is waiting for approval. */
  published?: boolean;
}

/** A fleet with one track that owns the whole repository. Each follow-up adds another such track. */
export const fix: Task<FixState> = {
  name: "fix",
  forms: [["<ref or text>", "One agent, ending in one verified draft pull request. A reply adds a commit to it"]],
  examples: ["fix #123", "fix the typo in the README's install section"],
  options: ["repo", "branch", "model", "yes", "plan", "private"],
  lane: "long",
  public: true,
  takesSubject: true,
  takes: "prose",
  fits: isThingToFix,
  check: parseIssueArgument,

  async run(context) {
    const { emit, kv, id, command, request } = context;
    emit({ type: "stoppable" });
    const progress = (await kv.get(progressKey(id))) ?? (await planFix(context));
    await subscribeToThread(context);
    // A thread message that merely starts with "fix" may not be meant as a command, so it needs approval.
    const needsApproval = command.options.plan ?? (request.overheard && !command.options.yes);
    return needsApproval && !progress.approved ? presentPlan(context, progress, 0) : executeFix(context, progress, 0);
  },

  async resume(context, state, input) {
    const progress = await context.kv.get(progressKey(context.id));
    if (!progress) throw new JumpseatError("not_found", "This fix has expired. Give its command again.");
    if (!state.published) {
      const result = await handlePlanResponse(context, progress, state, input, (text) =>
        Promise.resolve({ ...progress, notes: [...progress.notes, { text }] }),
      );
      return result.status === "waiting" ? result : withFollowUpState(context, result, state.reply + 2);
    }
    if (input.type !== "message") return { state };
    return executeFix(context, withFollowUp(context, progress, input.text), state.reply + 1);
  },
};

/** Returns the issue that the argument refers to, or undefined if the argument is a description in words. */
function parseIssueArgument(text: string): LooseRef | undefined {
  if (text && !(/\d/.test(text) && looksLikeRefs(text))) return undefined;
  return parseOneRef(text, "fix #123", "`fix` takes one issue. For several, use `fleet`.");
}

async function planFix(context: CheckoutPorts): Promise<FleetProgress> {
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

async function executeFix(
  context: ExecutionPorts,
  progress: FleetProgress,
  reply: number,
): Promise<TaskResult<FixState>> {
  return withFollowUpState(context, await executePlan(context, { ...progress, approved: true }, reply), reply + 1);
}

/** If a pull request exists, adds the state that keeps the run open for follow-up replies. */
async function withFollowUpState(
  { kv, id }: ProgressPorts,
  result: TaskResult,
  reply: number,
): Promise<TaskResult<FixState>> {
  const { pull } = (await kv.get(progressKey(id))) ?? {};
  return { ...result, state: pull && { reply, published: true } };
}

/** Starts a new round whose only track carries out the follow-up. */
function withFollowUp({ askedAt }: Pick<TaskContext, "askedAt">, progress: FleetProgress, text: string): FleetProgress {
  const { plan } = progress;
  // An earlier attempt at this run has already added the track.
  if (progress.followedUpAt === askedAt) return progress;
  const passed = plan.tracks.map(({ number }) => number).filter((number) => progress.results[number]?.work);
  const track = { ...wholeRepoTrack(plan.tracks.length + 1, toTitle(text), text), after: passed };
  const tracks = [...plan.tracks, track];
  return { ...progress, plan: { ...plan, tracks }, from: track.number, followedUpAt: askedAt };
}

function wholeRepoTrack(number: number, title: string, objective: string): Track {
  return { number, title, objective, paths: ["."], after: [] };
}
