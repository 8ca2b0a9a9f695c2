import type { PlacedRequest, Place } from "../commands/request.ts";
import type { Diagnostic } from "../util/diagnostic.ts";
import type { Surface } from "./surface.ts";

/** One thing that a trial has made on the platform. */
export interface TrialArtifact {
  /** For a report, such as "the message 123". */
  name: string;
  /** Safe to repeat. It resolves to a note if something has to stay, and fails with a `SurfaceError`. */
  remove: () => Promise<string | undefined>;
}

/** A platform's real surface for one channel, with a record of what it makes there. `doctor --live` uses it. */
export interface SurfaceTrial {
  surface: Surface;
  /** The surface to stream through, where streaming needs a requester who is a user of the platform. */
  streamingSurface?: Surface;
  /** Says how the platform took the streamed message. */
  describeStreaming: () => Diagnostic;
  /** Lists what has been made, in the order in which to remove it. `thread` is the result of `open`, if it had one. */
  artifacts: (thread?: string) => Promise<TrialArtifact[]>;
}

export function trialRequest(place: Place, requester = "cli"): PlacedRequest {
  return {
    key: "doctor",
    text: "jumpseat doctor --live",
    requester: { id: requester, kind: "operator", name: "Jumpseat's operator" },
    place,
  };
}
