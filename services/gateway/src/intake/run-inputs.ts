import type { Settings } from "@jumpseat/config";
import {
  isAdmin,
  JumpseatError,
  MINUTE,
  rateLimited,
  STOP,
  type RequestService,
  type RunInput,
  type RunSpec,
  type Request,
  type Submission,
} from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { taskNamed } from "@jumpseat/tasks";
import { checkAttachments } from "./limits.ts";

export const BUTTON_EXPIRED = new JumpseatError("not_found", "That button is no longer live. Run the command again.");
export const NOT_YOUR_BUTTON = new JumpseatError("forbidden", "Only the person who asked can use that button.");

interface RunInputHandlers extends Pick<RequestService, "press" | "reply"> {
  /** Sends a thread message to the run that listens there. Returns undefined if the run no longer takes input. */
  forwardToListener: (runId: string, request: Request) => Promise<Submission | undefined>;
}

/**
 * Handles button presses and replies for existing runs. Each handler throws to refuse; the request service converts the
 * error to a `refused` submission.
 */
export function createRunInputs({ access, runsPerMinute }: Settings, { runs }: Store): RunInputHandlers {
  async function specOf(runId: string): Promise<RunSpec> {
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
      const { request, command } = await specOf(runId);
      const isStop = action === STOP.action;
      const othersMayPress = isStop ? isAdmin(requester, access) : taskNamed(command.name).sharedButtons;
      if (request.requester.id !== requester.id && !othersMayPress) throw NOT_YOUR_BUTTON;
      if (!isStop) return send(runId, key, { type: "press", action, by: requester, place });
      await runs.stop(runId);
      return { outcome: "accepted", runId };
    },

    async forwardToListener(runId, request) {
      const limit = { requester: request.requester.id, rate: { runs: runsPerMinute, perMs: MINUTE } };
      checkAttachments(request);
      const { key, text, quoted, attachments } = request;
      const sent = await runs.send(runId, key, { type: "message", runId: "", text, quoted, attachments }, limit);
      if (sent.outcome === "limited") throw rateLimited(sent.rate, sent.waitMs);
      return sent.outcome === "closed" ? undefined : { outcome: sent.outcome, runId };
    },

    async reply({ key, runId, text, requester }) {
      const { request } = await specOf(runId);
      if (request.requester.id !== requester.id)
        throw new JumpseatError("forbidden", "Only the one who asked can answer.");
      return send(runId, key, { type: "message", runId: "", text });
    },
  };
}
