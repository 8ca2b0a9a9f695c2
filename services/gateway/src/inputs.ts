import type { Settings } from "@jumpseat/config";
import { isAdmin, JumpseatError, STOP, type Desk, type Input, type Order, type Submission } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { taskNamed } from "@jumpseat/tasks";

const DEAD = new JumpseatError("not_found", "That button is no longer live. Run the command again.");

/** What people send to a run that exists. These throw a refusal; the desk turns it into a submission. */
export function createInputs({ access }: Settings, { runs }: Store): Pick<Desk, "press" | "reply"> {
  async function orderOf(runId: string): Promise<Order> {
    const run = await runs.entry(runId);
    if (!run) throw DEAD;
    return run.order;
  }

  async function send(runId: string, key: string, input: Input): Promise<Submission> {
    const { outcome } = await runs.send(runId, key, input);
    if (outcome === "accepted" || outcome === "duplicate") return { outcome, runId };
    throw DEAD;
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

    async reply({ key, runId, text, requester }) {
      const { request } = await orderOf(runId);
      if (request.requester.id !== requester.id)
        throw new JumpseatError("forbidden", "Only the one who asked can answer.");
      return send(runId, key, { type: "message", runId: "", text });
    },
  };
}
