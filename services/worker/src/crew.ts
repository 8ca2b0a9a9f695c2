import { randomUUID } from "node:crypto";
import { fold, idOf, QUEUED, type Crew } from "@jumpseat/core";
import type { Attempt, Store } from "@jumpseat/store";
import { taskNamed } from "@jumpseat/tasks";

export function crewOf({ runs }: Store, attempt: Attempt, signal: AbortSignal): Crew {
  const { id: parent, request, command, conversation } = attempt.claim.order;

  return async ({ key, task: name, text, atOnce }) => {
    const id = idOf(parent, key);
    const order = {
      id,
      parent,
      conversation,
      request: { ...request, text: `${name} ${text}`, pace: undefined },
      command: { name, text, options: command.options },
      createdAt: Date.now(),
    };
    await attempt.createChild(order, taskNamed(name).lane, atOnce);
    return {
      runId: id,
      async follow(onChange) {
        let view = QUEUED;
        for await (const { event } of runs.events.follow(id, signal)) onChange((view = fold(view, event)));
        return view;
      },
      async tell(text) {
        await runs.send(id, randomUUID(), { type: "message", runId: "", text });
      },
      stop: () => runs.stop(id),
    };
  };
}
