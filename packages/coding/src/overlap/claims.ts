/** Records which runs are at work on an issue, so that a later `fix` or `fleet` can say so. A claim excludes nobody. */
import { MINUTE, SECOND, type StoreKey, type TaskContext } from "@jumpseat/core";
import type { FleetProgress } from "../progress.ts";
import { timeLimitOf } from "../schedule/time-limit.ts";

/** The last checks and the push come after the tracks' deadline. */
const PUBLISHING_MS = 15 * MINUTE;
const LOCK_WAIT_MS = 5 * SECOND;

interface Claim {
  runId: string;
  requesterId: string;
  isPrivate: boolean;
  /** A run whose worker died for good cannot withdraw its claim. */
  expiresAt: number;
}

export type ClaimPorts = Pick<TaskContext, "id" | "kv" | "request" | "command" | "settings" | "askedAt" | "log">;

function claimsKey({ settings }: ClaimPorts, { origin }: FleetProgress, issue: number): StoreKey<Claim[]> {
  return { key: `claims:${origin.repo.name}#${issue}`, ttlMs: settings.fleet.limitMs + PUBLISHING_MS };
}

/** The claims of other runs on an issue. */
export async function otherClaims(context: ClaimPorts, progress: FleetProgress, issue: number): Promise<Claim[]> {
  const claims = (await context.kv.get(claimsKey(context, progress, issue))) ?? [];
  return claims.filter(({ runId, expiresAt }) => runId !== context.id && expiresAt > Date.now());
}

/** Claims the issues of a fleet or fix while `work` runs. */
export async function withClaims<T>(context: ClaimPorts, progress: FleetProgress, work: () => Promise<T>): Promise<T> {
  const { id, request, command } = context;
  await setOwnClaims(context, progress, {
    runId: id,
    requesterId: request.requester.id,
    isPrivate: Boolean(command.options.private) || Boolean(request.place?.direct),
    expiresAt: timeLimitOf(context, progress).deadline + PUBLISHING_MS,
  });
  return work().finally(() => setOwnClaims(context, progress));
}

/** It does not use the run's signal, because a stopped run must withdraw its claims too. */
async function setOwnClaims(context: ClaimPorts, progress: FleetProgress, ...own: Claim[]): Promise<void> {
  const { kv, log } = context;
  const updates = (progress.issueNumbers ?? []).map((issue) => {
    const key = claimsKey(context, progress, issue);
    return kv.withLock(key.key, AbortSignal.timeout(LOCK_WAIT_MS), async () => {
      const claims = [...(await otherClaims(context, progress, issue)), ...own];
      await (claims.length > 0 ? kv.set(key, claims) : kv.delete(key));
    });
  });
  await Promise.all(updates).catch((err: unknown) => log.warn({ err }, "could not update the claims on an issue"));
}
