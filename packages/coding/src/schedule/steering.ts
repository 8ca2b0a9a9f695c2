/** A request to stop one track, or an instruction for one track or for all of them. */
type Steering = { stop: number } | { text: string; track?: number };

export const STOPPED_BY_REQUESTER = "You stopped it.";

const TRACK = String.raw`(?:track\s*)?#?(\d{1,3})`;
const STOP = new RegExp(String.raw`^(?:stop|cancel|skip)\s+${TRACK}[.!]?$`, "i");
const ADDRESSED = /^(?:(?:for\s+)?track\s*#?(\d{1,3})\s*[:,–—-]?\s|#?(\d{1,3}):\s)([^]+)/i;

/** Parses a reply to a running fleet: "stop 2", "track 2: use tabs", or any other text, which is for every track. */
export function parseSteering(typed: string): Steering {
  const text = typed.trim();
  const stop = STOP.exec(text)?.[1];
  if (stop) return { stop: Number(stop) };
  const [, named, bare, rest] = ADDRESSED.exec(text) ?? [];
  return rest ? { track: Number(named ?? bare), text: rest.trim() } : { text };
}
