import { excerpt, type TaskContext } from "@jumpseat/core";
import { dataBlock } from "@jumpseat/toolkit";
import { patchKey, type TrackResult } from "../progress.ts";

const MAX_DIFF = 30_000;
const OUTDATED =
  "An earlier attempt at your task made the change below, but someone pushed to the branch first. " +
  "Your copy has their commits, and not that change. Keep their work, and do what is still needed on top of it.";

/** Tells a restarted track's agent what it had done, and why that no longer fits. */
export async function describeOutdated(
  { kv }: Pick<TaskContext, "kv">,
  result?: TrackResult,
): Promise<string | undefined> {
  if (!result?.outdated) return undefined;
  const { patch, reason } = result.outdated;
  const diff = Buffer.from((await kv.get(patchKey(patch))) ?? "", "base64").toString();
  return [OUTDATED, dataBlock("earlier change", excerpt(diff, MAX_DIFF)), dataBlock("check", reason)].join("\n");
}
