import { hasCode, type Emit, type RunInput, type TaskResult, type Task, type TaskContext } from "@jumpseat/core";
import { signedInMessage, FIRST_POLL_MS, sendDeviceCode } from "./sign-in.ts";

const SIGN_IN_NOTICE =
  "This needs a GitHub sign-in, and goes on once that is done. Only the one who asked can see the code.";

/** Where the task itself stands. */
interface TaskProgress {
  /** What it last returned. Absent until `run` has. */
  outcome?: TaskResult;
  /** How many replies it has written. The notice goes after them. */
  replies: number;
}

interface SignInState extends TaskProgress {
  /** The step that waits for a sign-in: the resume with this input, or with none the run. */
  held?: { input?: RunInput };
}

/** Makes a task that needs a sign-in wait for one, holding no worker, and then go on. */
export function withSignIn(task: Task): Task<SignInState> {
  async function step(
    context: TaskContext,
    before: TaskProgress,
    input?: RunInput,
    mayHold = true,
  ): Promise<TaskResult<SignInState>> {
    let { replies } = before;
    const emit: Emit = (event) => {
      if ("reply" in event) replies = Math.max(replies, event.reply + 1);
      context.emit(event);
    };
    try {
      const watched = { ...context, emit };
      const outcome = await (input && task.resume
        ? task.resume(watched, before.outcome?.state, input)
        : task.run(watched));
      return wrapResult({ outcome, replies });
    } catch (error) {
      const { account, chat } = context;
      if (!mayHold || !hasCode(error, "sign_in") || !account.canSignIn || !chat) throw error;
      if (context.request.unattended && input?.type !== "press") throw error;
      // The step will be repeated, and would add to what it has written.
      for (let reply = before.replies; reply < replies; reply++) clearReply(context, reply);
      if (isPressByOtherUser(context, input)) {
        await chat.postEphemeral("Sign in with `login` first, and then press the button again.");
        return wrapResult(before);
      }
      await sendDeviceCode(context, `${error.message.replace(" with `login`", "")}\n\n`);
      context.emit({ type: "reply", reply: before.replies, text: SIGN_IN_NOTICE, footer: [] });
      return waiting({ ...before, held: { input } }, FIRST_POLL_MS);
    }
  }

  return {
    ...task,
    run: (context) => step(context, { replies: 0 }),

    async resume(context, state, input) {
      const { held, ...before } = state;
      if (!held) return step(context, before, input);
      if (input.type === "retry") {
        clearReply(context, before.replies);
        return step(context, before, held.input);
      }
      if (input.type === "press") {
        // The account in hand is the presser's, who need not be the one that is signing in.
        await context.chat?.postEphemeral("This is waiting for a sign-in. Press the button again once that is done.");
        return waiting(state, FIRST_POLL_MS);
      }
      const progress = await context.account.pollSignIn().catch((error: unknown) => {
        clearReply(context, before.replies);
        throw error;
      });
      if (!progress.done) return waiting(state, progress.pollMs);
      await context.chat?.postEphemeral(signedInMessage(progress.login));
      clearReply(context, before.replies);
      return step(context, before, held.input, false);
    },
  };
}

/** The task's own outcome. The run stays open to inputs only if the task asked for that. */
function wrapResult(progress: TaskProgress): TaskResult<SignInState> {
  return { ...progress.outcome, state: progress.outcome?.state === undefined ? undefined : progress };
}

function waiting(state: SignInState, alarmMs: number): TaskResult<SignInState> {
  return { status: "waiting", data: state.outcome?.data, state, alarmMs };
}

function isPressByOtherUser({ request }: TaskContext, input?: RunInput): boolean {
  return input?.type === "press" && input.by.id !== request.requester.id;
}

function clearReply({ emit }: TaskContext, reply: number): void {
  emit({ type: "reply", reply, text: "", footer: undefined });
}
