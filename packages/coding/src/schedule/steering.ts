/** A request to stop one track, or an instruction for one track or for all of them. */
type Steering = { stop: number } | { text: string; track?: number };

export const STOPPED_BY_REQUESTER = "You stopped it.";

const TRACK = String.raw`(?:track\s*)?#?(\d{1,3})`;
const STOP = new RegExp(String.raw`^(?:stop|cancel|skip)\s+${TRACK}[.!]?$`, "i");
const AFTER_QUESTION = /^([^?\n]+)\?\s+([^]+)/;
const ADDRESSED = /^(?:(?:for\s+)?track\s*#?(\d{1,3})\s*[:,–—-]?\s|#?(\d{1,3}):\s)([^]+)/i;
/** "Can track 2 also update the docs?" is for that track, unless it goes on to name another. */
const ASKED_OF =
  /^(?:(?:and|but|so|ok|also)[, ]+)?(?:can|could|would)\s+(?:you\s+(?:tell|ask|have|get)\s+)?track\s*#?(\d{1,3})\s(?!(?:and|or|&)\s)/i;

/** Parses a reply to a running fleet: "stop 2", "track 2: use tabs", or any other text, which is for every track. */
export function parseSteering(typed: string): Steering {
  const text = typed.trim();
  const stop = STOP.exec(text)?.[1] ?? stoppedAfterQuestion(text);
  if (stop) return { stop: Number(stop) };
  const askedOf = ASKED_OF.exec(text)?.[1];
  if (askedOf && text.match(/\btrack\s*#?\d/gi)?.length === 1) return { track: Number(askedOf), text };
  const [, named, bare, rest] = ADDRESSED.exec(text) ?? [];
  return rest ? { track: Number(named ?? bare), text: rest.trim() } : { text };
}

/** The track that "how's it going? stop 2" or "what is track 2 doing? stop it" stops. */
function stoppedAfterQuestion(text: string): string | undefined {
  const [, question = "", order = ""] = AFTER_QUESTION.exec(text) ?? [];
  const isAboutOneTrack = question.match(/\d+/g)?.length === 1;
  const named = isAboutOneTrack ? /\btrack\s*#?\d+/i.exec(question)?.[0] : undefined;
  return STOP.exec(named ? order.replace(/\bit\b/i, named) : order)?.[1];
}
