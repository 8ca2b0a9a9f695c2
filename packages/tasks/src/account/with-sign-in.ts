import { hasCode, type Emit, type Input, type Outcome, type Task, type TaskContext } from "@jumpseat/core";
import { confirmation, FIRST_POLL_MS, offerCode } from "./sign-in.ts";

const NOTICE = "This needs a GitHub sign-in, and goes on once that is done. Only the one who asked can see the code.";

/** Where the task itself stands. */
interface Progress {
  /** What it last returned. Absent until `run` has. */
  outcome?: Outcome;
  /** How many replies it has written. The notice goes after them. */
  replies: number;
}

interface State extends Progress {
  /** The step that waits for a sign-in: the resume with this input, or with none the run. */
  held?: { input?: Input };
}

/** Makes a task that needs a sign-in wait for one, holding no worker, and then go on. */
export function withSignIn(task: Task): Task<State> {
  async function step(context: TaskContext, before: Progress, input?: Input, mayHold = true): Promise<Outcome<State>> {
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
      return standing({ outcome, replies });
    } catch (error) {
      const { account, chat } = context;
      if (!mayHold || !hasCode(error, "sign_in") || !account.canSignIn || !chat) throw error;
      if (context.request.unattended && input?.type !== "press") throw error;
      // The step will be repeated, and would add to what it has written.
      for (let reply = before.replies; reply < replies; reply++) clear(context, reply);
      if (isBystander(context, input)) {
        await chat.whisper("Sign in with `login` first, and then press the button again.");
        return standing(before);
      }
      await offerCode(context, `${error.message.replace(" with `login`", "")}\n\n`);
      context.emit({ type: "reply", reply: before.replies, text: NOTICE, footer: [] });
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
        clear(context, before.replies);
        return step(context, before, held.input);
      }
      if (input.type === "press") {
        // The account in hand is the presser's, who need not be the one that is signing in.
        await context.chat?.whisper("This is waiting for a sign-in. Press the button again once that is done.");
        return waiting(state, FIRST_POLL_MS);
      }
      const progress = await context.account.pollSignIn().catch((error: unknown) => {
        clear(context, before.replies);
        throw error;
      });
      if (!progress.done) return waiting(state, progress.pollMs);
      await context.chat?.whisper(confirmation(progress.login));
      clear(context, before.replies);
      return step(context, before, held.input, false);
    },
  };
}

/** The task's own outcome. The run stays open to inputs only if the task asked for that. */
function standing(progress: Progress): Outcome<State> {
  return { ...progress.outcome, state: progress.outcome?.state === undefined ? undefined : progress };
}

function waiting(state: State, alarmMs: number): Outcome<State> {
  return { status: "waiting", data: state.outcome?.data, state, alarmMs };
}

function isBystander({ request }: TaskContext, input?: Input): boolean {
  return input?.type === "press" && input.by.id !== request.requester.id;
}

function clear({ emit }: TaskContext, reply: number): void {
  emit({ type: "reply", reply, text: "", footer: undefined });
}
