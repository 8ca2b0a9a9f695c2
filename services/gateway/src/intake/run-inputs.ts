import type { Settings } from "@jumpseat/config";
import {
  isAdmin,
  JumpseatError,
  looksLikeRefs,
  MINUTE,
  rateLimited,
  STOP,
  type Command,
  type RequestService,
  type RunInput,
  type RunSpec,
  type Request,
  type Submission,
} from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { taskNamed } from "@jumpseat/tasks";

const BUTTON_EXPIRED = new JumpseatError("not_found", "That button is no longer live. Run the command again.");

interface RunInputHandlers extends Pick<RequestService, "press" | "reply"> {
  /** Gives a message to the run that listens in its thread. Undefined if it is a command, or the run has closed. */
  pass: (runId: string, request: Request, command: Command) => Promise<Submission | undefined>;
}

/** "Fix the title too" reads as a command, but under a fleet it is a reply. `ask …` reaches the conversation. */
function isReply({ text, attachments = [] }: Request, command: Command): boolean {
  if (attachments.length > 0) return false;
  if (command.name === "fix") return !/\d/.test(command.text) || !looksLikeRefs(command.text);
  return command.name === "ask" && !/^(?:\/copilot\s+)?ask\b/i.test(text.trim());
}

/** What people send to a run that exists. These throw a refusal; the desk turns it into a submission. */
export function createRunInputs({ access, runsPerMinute }: Settings, { runs }: Store): RunInputHandlers {
  async function orderOf(runId: string): Promise<RunSpec> {
    const run = await runs.entry(runId);
    if (!run) throw BUTTON_EXPIRED;
    return run.order;
  }

  async function send(runId: string, key: string, input: RunInput): Promise<Submission> {
    const { outcome } = await runs.send(runId, key, input);
    if (outcome === "accepted" || outcome === "duplicate") return { outcome, runId };
    throw BUTTON_EXPIRED;
  }

  return {
    async press({ key, runId, action, requester, place }) {
      const { request, command } = await orderOf(runId);
      const isStop = action === STOP.action;
      const isOpen = isStop ? isAdmin(requester, access) : taskNamed(command.name).sharedButtons;
      if (request.requester.id !== requester.id && !isOpen) {
        throw new JumpseatError("forbidden", "Only the person who asked can use that button.");
      }
      if (!isStop) return send(runId, key, { type: "press", action, by: requester, place });
      await runs.stop(runId);
      return { outcome: "accepted", runId };
    },

    async pass(runId, request, command) {
      if (!isReply(request, command)) return undefined;
      const limit = { requester: request.requester.id, rate: { runs: runsPerMinute, perMs: MINUTE } };
      const sent = await runs.send(runId, request.key, { type: "message", runId: "", text: request.text }, limit);
      if (sent.outcome === "limited") throw rateLimited(sent.rate, sent.waitMs);
      return sent.outcome === "closed" ? undefined : { outcome: sent.outcome, runId };
    },

    async reply({ key, runId, text, requester }) {
      const { request } = await orderOf(runId);
      if (request.requester.id !== requester.id)
        throw new JumpseatError("forbidden", "Only the one who asked can answer.");
      return send(runId, key, { type: "message", runId: "", text });
    },
  };
}
