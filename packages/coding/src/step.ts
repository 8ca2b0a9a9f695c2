import { randomUUID } from "node:crypto";
import type { TaskContext } from "@jumpseat/core";

/** Shows `work` as a step for as long as it lasts. It has failed if it throws, or if `isSound` says so. */
export async function withStep<T>(
  { emit }: TaskContext,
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
