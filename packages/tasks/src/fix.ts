import {
  absorbInput,
  canAskRequester,
  chooseModels,
  describeOverlaps,
  executePlan,
  followUp,
  handlePlanResponse,
  handlePullResponse,
  isPullFix,
  planFix,
  presentPlan,
  progressKey,
  PullRequestClosed,
  runRound,
  subscribeToThread,
  takesReplies,
  withOverlaps,
  type FleetProgress,
  type WaitingState,
} from "@jumpseat/coding";
import {
  acknowledgementOf,
  DAY,
  hasCode,
  isConsent,
  isRefusal,
  isThingToFix,
  JumpseatError,
  looksLikeRefs,
  parseOneRef,
  type Emit,
  type LooseRef,
  type RunInput,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";

interface FixState extends WaitingState {
  /** True once a pull request exists and replies are follow-ups. */
  published?: boolean;
  /** True while the run waits to be told what to fix. It has no plan yet. */
  needsSubject?: boolean;
}

type FixResult = TaskResult<FixState>;

const WHAT_TO_FIX = "What should I fix? Describe the problem, or name an issue, such as `#123`.";

/** A fleet with one track that owns the whole repository. Each follow-up adds another such track. */
export const fix: Task<FixState> = {
  name: "fix",
  forms: [
    ["<ref or text>", "One agent, ending in one verified draft pull request. A reply adds a commit to it"],
    ["<pull request> [text]", "Commits on its branch, for its review comments, failed checks and conflicts"],
  ],
  examples: ["fix #123", "fix the typo in the README's install section", "fix the failing CI on #63 --yes"],
  options: ["repo", "branch", "model", "agent", "yes", "plan", "private"],
  lane: "long",
  public: true,
  takesSubject: true,
  takes: "prose",
  fits: isThingToFix,
  check: parseIssueArgument,

  async run(context) {
    context.emit({ type: "stoppable" });
    return start(context, 0);
  },

  async resume(context, state, received) {
    if (state.needsSubject) return handleSubject(context, state, received);
    const progress = await context.kv.get(progressKey(context.id));
    if (!progress) throw new JumpseatError("not_found", "This fix has expired. Give its command again.");
    const input = await absorbInput(context, progress, received);
    const addNote = (text: string): Promise<FleetProgress> =>
      Promise.resolve({ ...progress, notes: [...progress.notes, { text }] });
    if (!state.published && isPullFix(progress))
      return keepOpen(context, state.reply, (ports) => handlePullResponse(ports, progress, state, input));
    if (!state.published)
      return keepOpen(context, state.reply, (ports) => handlePlanResponse(ports, progress, state, input, addNote));
    if (input.type !== "message") return { state };
    return keepOpen(context, state.reply, (ports) => followUp(ports, progress, input.text, state.reply + 1));
  },
};

/** Returns the issue that the argument refers to, or undefined if the argument is a description in words. */
function parseIssueArgument(text: string): LooseRef | undefined {
  if (text && !(/\d/.test(text) && looksLikeRefs(text))) return undefined;
  return parseOneRef(text, "fix #123", "`fix` takes one issue. For several, use `fleet`.");
}

/** Plans the fix and starts it, or asks for what is missing. Its first reply has the number `reply`. */
async function start(context: TaskContext, reply: number): Promise<FixResult> {
  const { emit, kv, id, request } = context;
  const progress = (await kv.get(progressKey(id))) ?? (await plan(context));
  if (!progress && !canAskRequester(request)) throw new JumpseatError("usage", WHAT_TO_FIX);
  if (!progress || takesReplies(context.request, progress)) await subscribeToThread(context);
  if (!progress) {
    emit({ type: "reply", reply, text: WHAT_TO_FIX, footer: [] });
    return { status: "waiting", state: { reply, needsSubject: true }, alarmMs: DAY };
  }
  if (isPullFix(progress)) return keepOpen(context, reply - 1, (ports) => runRound(ports, progress, reply));
  return startPlanned(context, await withOverlaps(context, progress), reply);
}

/** `fleetModels` does not apply, because the one agent of a fix must also do the planning. */
async function plan(context: TaskContext): Promise<FleetProgress | undefined> {
  const models = await chooseModels(context);
  const planned = await planFix(context, parseIssueArgument(context.command.text));
  return planned && { ...planned, models };
}

/** Starts a planned fix, unless the requester should confirm it first. */
async function startPlanned(context: TaskContext, progress: FleetProgress, reply: number): Promise<FixResult> {
  const { emit, command, request } = context;
  const warning = describeOverlaps(progress);
  // A thread message that merely starts with "fix" may not be meant as a command.
  const isDoubtful = Boolean(request.overheard) || (warning !== "" && canAskRequester(request));
  const needsApproval = command.options.plan ?? (isDoubtful && !command.options.yes);
  if (needsApproval && !progress.approved) return presentPlan(context, progress, reply);
  if (warning) emit({ type: "reply", reply, text: `${warning}\nGoing on anyway.`, footer: [] });
  const next = warning ? reply + 1 : reply;
  return keepOpen(context, next - 1, (ports) => executePlan(ports, { ...progress, approved: true }, next));
}

/** Handles the answer to "What should I fix?", which takes the place of the command's text. */
async function handleSubject(context: TaskContext, state: FixState, input: RunInput): Promise<FixResult> {
  if (input.type === "alarm") throw new JumpseatError("timeout", "There was no answer for a day, so nothing was done.");
  if (input.type !== "message") return { status: "waiting", state, alarmMs: DAY };
  const { quoted, attachments } = input;
  const typed = input.text.trim().replace(/^fix\b:?\s*(?=\S)/i, "");
  // A thumbs-up or an "ok" names nothing to fix.
  const text = !typed || isConsent(typed) || acknowledgementOf(typed) ? "this" : typed;
  if (isRefusal(text)) throw new JumpseatError("stopped", "Cancelled, with nothing changed.");
  context.emit({ type: "stoppable" });
  const command = { ...context.command, text };
  return start(
    { ...context, command, request: { ...context.request, text: `fix ${text}`, quoted, attachments } },
    state.reply + 1,
  );
}

/**
 * Runs `work` and, if a pull request exists afterwards, keeps the run open for follow-ups. That includes a follow-up
 * that failed, because the requester's next reply may well succeed. `lastReply` is the latest reply's number so far.
 */
async function keepOpen(
  context: TaskContext,
  lastReply: number,
  work: (context: TaskContext) => Promise<FixResult>,
): Promise<FixResult> {
  let reply = lastReply;
  const emit: Emit = (event) => {
    if ("reply" in event) reply = Math.max(reply, event.reply);
    context.emit(event);
  };
  const openState = async (): Promise<FixState | undefined> => {
    const progress = await context.kv.get(progressKey(context.id));
    return progress?.pull && takesReplies(context.request, progress) ? { reply, published: true } : undefined;
  };
  try {
    const result = await work({ ...context, emit });
    return result.status === "waiting" ? result : { ...result, state: await openState() };
  } catch (error) {
    const mayRetry = hasCode(error, "conflict", "model_failed", "timeout") && !(error instanceof PullRequestClosed);
    const state = mayRetry && !context.signal.aborted ? await openState() : undefined;
    if (!mayRetry || !state) throw error;
    context.log.warn({ err: error }, "run failed");
    return { status: "failed", error: { code: error.code, message: error.message }, state };
  }
}
