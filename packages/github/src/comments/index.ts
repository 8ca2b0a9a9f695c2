import { formatRef, parseRef } from "@jumpseat/core";
import type { Audit, Log, Place, Ref, KeyValueStore, SurfaceFactory } from "@jumpseat/core";
import { serviceIdentity, type ServiceSettings } from "../access/service-identity.ts";
import { firstCommentOf, reviewThreadId } from "./review-thread.ts";
import { CommentSurface } from "./surface.ts";

/** Adds an entry to the audit log. Unlike `Audit`, it is not bound to a run, so the caller says who acted. */
export type AuditRecorder = (entry: Parameters<Audit>[0] & { who: string; runId?: string }) => Promise<unknown>;

/** Returns the `Place` for answering in the comments of an issue or pull request. */
export function issuePlace(ref: Ref, requestCommentId?: number): Place {
  const details = requestCommentId === undefined ? undefined : { post: String(requestCommentId) };
  return { platform: "github", channel: ref.repo, thread: formatRef(ref), details };
}

/**
 * Returns the `Place` for answering in the review thread that starts with the comment `firstId`. Each review thread has
 * its own conversation, so that a command in one never steers a run in another.
 */
export function reviewThreadPlace(ref: Ref, firstId: number, requestCommentId: number): Place {
  return { ...issuePlace(ref, requestCommentId), thread: reviewThreadId(ref, firstId) };
}

/** Returns the factory that creates a surface for each run that answers on GitHub. */
export function commentSurfaces(
  settings: ServiceSettings,
  kv: KeyValueStore,
  log: Log,
  auditLog?: { add: AuditRecorder },
): SurfaceFactory {
  const service = serviceIdentity(settings, kv);
  return ({ place, requester }, { id: runId }) => {
    const { thread = "" } = place;
    const number = parseRef(thread)?.number;
    if (!number) throw new Error(`A place in ${place.channel} names no issue`);
    const audit: Audit = async (entry) => {
      const by = { who: requester.id, runId };
      log.info({ audit: entry.kind, ...by }, entry.what);
      await auditLog?.add({ ...entry, ...by });
    };
    const requestCommentId = Number(place.details?.post) || undefined;
    return new CommentSurface(
      { repo: place.channel, number },
      { apiUrl: settings.apiUrl, service, audit, runId, requestCommentId, reviewThread: firstCommentOf(thread) },
    );
  };
}
