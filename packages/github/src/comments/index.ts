import { formatRef, parseRef } from "@jumpseat/core";
import type { Audit, Log, Place, Ref, KeyValueStore, SurfaceFactory } from "@jumpseat/core";
import { serviceIdentity, type ServiceSettings } from "../access/service-identity.ts";
import { CommentSurface } from "./surface.ts";

/** Adds to the audit log, for a caller that knows whose entry it is. */
export type AuditRecorder = (entry: Parameters<Audit>[0] & { who: string; runId?: string }) => Promise<unknown>;

export function issuePlace(ref: Ref, requestCommentId?: number): Place {
  const details = requestCommentId === undefined ? undefined : { post: String(requestCommentId) };
  return { platform: "github", channel: ref.repo, thread: formatRef(ref), details };
}

export function commentSurfaces(
  settings: ServiceSettings,
  kv: KeyValueStore,
  log: Log,
  auditLog?: { add: AuditRecorder },
): SurfaceFactory {
  const service = serviceIdentity(settings, kv);
  return ({ place, requester }, { id: runId }) => {
    const number = parseRef(place.thread ?? "")?.number;
    if (!number) throw new Error(`A place in ${place.channel} names no issue`);
    const audit: Audit = async (entry) => {
      const by = { who: requester.id, runId };
      log.info({ audit: entry.kind, ...by }, entry.what);
      await auditLog?.add({ ...entry, ...by });
    };
    const requestCommentId = Number(place.details?.post) || undefined;
    return new CommentSurface(
      { repo: place.channel, number },
      { apiUrl: settings.apiUrl, service, audit, runId, requestCommentId },
    );
  };
}
