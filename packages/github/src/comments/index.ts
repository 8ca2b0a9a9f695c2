import { formatRef, parseRef } from "@jumpseat/core";
import type { Audit, Log, Place, Ref, Shelf, SurfaceFactory } from "@jumpseat/core";
import { serviceIdentity, type ServiceSettings } from "../service.ts";
import { CommentSurface } from "./surface.ts";

/** Adds to the audit log, for a caller that knows whose entry it is. */
export type Recorder = (entry: Parameters<Audit>[0] & { who: string; runId?: string }) => Promise<unknown>;

export function placeOf(ref: Ref, askedIn?: number): Place {
  const details = askedIn === undefined ? undefined : { post: String(askedIn) };
  return { platform: "github", channel: ref.repo, thread: formatRef(ref), details };
}

export function commentSurfaces(
  settings: ServiceSettings,
  shelf: Shelf,
  log: Log,
  auditLog?: { add: Recorder },
): SurfaceFactory {
  const service = serviceIdentity(settings, shelf);
  return ({ place, requester }, { id: runId }) => {
    const number = parseRef(place.thread ?? "")?.number;
    if (!number) throw new Error(`A place in ${place.channel} names no issue`);
    const audit: Audit = async (entry) => {
      const by = { who: requester.id, runId };
      log.info({ audit: entry.kind, ...by }, entry.what);
      await auditLog?.add({ ...entry, ...by });
    };
    const askedIn = Number(place.details?.post) || undefined;
    return new CommentSurface(
      { repo: place.channel, number },
      { apiUrl: settings.apiUrl, service, audit, runId, askedIn },
    );
  };
}
