import { randomUUID } from "node:crypto";
import type { TaskContext } from "@jumpseat/core";

/** Shows a progress step while `work` runs. The step counts as failed if `work` throws or `isSuccess` returns false. */
export async function withStep<T>(
  { emit }: Pick<TaskContext, "emit">,
  label: string,
  work: () => Promise<T>,
  isSuccess: (result: T) => boolean = () => true,
): Promise<T> {
  const id = randomUUID();
  emit({ type: "step", id, label, state: "running" });
  const result = await work();
  emit({ type: "step", id, label, state: isSuccess(result) ? "done" : "failed" });
  return result;
}
