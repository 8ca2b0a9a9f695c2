import { randomUUID } from "node:crypto";
import { applyEvent, idOf, QUEUED_VIEW, type ChildRuns } from "@jumpseat/core";
import type { Attempt, Store } from "@jumpseat/store";
import { taskNamed } from "@jumpseat/tasks";

/**
 * Lets a task start child runs. A child's id is derived from its parent's id and `key`, so a later attempt reattaches
 * to the existing child instead of starting another.
 */
export function createChildRuns({ runs }: Store, attempt: Attempt, signal: AbortSignal): ChildRuns {
  const { id: parent, request, command, conversation } = attempt.claim.spec;

  return async ({ key, task: name, text, atOnce }) => {
    const id = idOf(parent, key);
    const spec = {
      id,
      parent,
      conversation,
      request: { ...request, text: `${name} ${text}`, pace: undefined, startedBy: undefined },
      command: { name, text, options: command.options },
      createdAt: Date.now(),
    };
    await attempt.createChild(spec, taskNamed(name).lane, atOnce);
    return {
      runId: id,
      async follow(onChange) {
        let view = QUEUED_VIEW;
        for await (const { event } of runs.events.follow(id, signal)) onChange((view = applyEvent(view, event)));
        return view;
      },
      async sendMessage(text) {
        await runs.send(id, randomUUID(), { type: "message", runId: "", text });
      },
      stop: () => runs.stop(id),
    };
  };
}
