import { hasCode, type Emit, type RunInput, type Task, type TaskContext, type TaskResult } from "@jumpseat/core";
import { FIRST_POLL_MS, sendDeviceCode, signedInMessage } from "./sign-in.ts";

const SIGN_IN_NOTICE =
  "This needs a GitHub sign-in, and goes on once that is done. Only the one who asked can see the code.";

/** The wrapped task's progress, saved between inputs. */
interface TaskProgress {
  /** The task's last result. Absent until its `run` has returned. */
  outcome?: TaskResult;
  /** How many replies the task has written. The sign-in notice takes the next reply index. */
  replies: number;
}

interface SignInState extends TaskProgress {
  /**
   * Set while waiting for a sign-in. Names the call to repeat afterwards: `resume` with `input`, or `run` if there is
   * none.
   */
  held?: { input?: RunInput };
}

/**
 * Wraps a task so that a `sign_in` error starts GitHub's device flow instead of failing the run.
 *
 * The wrapper has two states. Normally it passes each call to the task. After a `sign_in` error it sends the device
 * code, sets `held` and suspends the run, which frees the worker. Each alarm then polls GitHub. Once the user has
 * signed in, the failed call is repeated; a second `sign_in` error fails the run.
 */
export function withSignIn(task: Task): Task<SignInState> {
  async function step(
    context: TaskContext,
    before: TaskProgress,
    input?: RunInput,
    mayStartSignIn = true,
  ): Promise<TaskResult<SignInState>> {
    let { replies } = before;
    const emit: Emit = (event) => {
      if ("reply" in event) replies = Math.max(replies, event.reply + 1);
      context.emit(event);
    };
    try {
      const countingContext = { ...context, emit };
      const outcome = await (input && task.resume
        ? task.resume(countingContext, before.outcome?.state, input)
        : task.run(countingContext));
      return wrapResult({ outcome, replies });
    } catch (error) {
      const { account, chat } = context;
      if (!mayStartSignIn || !hasCode(error, "sign_in") || !account.canSignIn || !chat) throw error;
      if (context.request.unattended && input?.type !== "press") throw error;
      // Clear what the failed call wrote, or repeating the call would append to it.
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
        // On a button press, `context.account` belongs to whoever pressed. That may not be the user who is signing in,
        // so do not poll with it.
        await context.chat?.postEphemeral("This is waiting for a sign-in. Press the button again once that is done.");
        return waiting(state, FIRST_POLL_MS);
      }
      if (input.type === "message" && !input.runId)
        await context.chat?.postEphemeral("This is waiting for a sign-in. Send your reply again once that is done.");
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

/**
 * Returns the task's result with its state wrapped. If the task saved no state, neither does this, and the run ends.
 */
function wrapResult(progress: TaskProgress): TaskResult<SignInState> {
  return { ...progress.outcome, state: progress.outcome?.state === undefined ? undefined : progress };
}

function waiting(state: SignInState, alarmMs: number): TaskResult<SignInState> {
  return { status: "waiting", data: state.outcome?.data, state, alarmMs };
}

function isPressByOtherUser({ request }: Pick<TaskContext, "request">, input?: RunInput): boolean {
  return input?.type === "press" && input.by.id !== request.requester.id;
}

function clearReply({ emit }: Pick<TaskContext, "emit">, reply: number): void {
  emit({ type: "reply", reply, text: "", footer: undefined });
}
