import { looksLikeRefs, parseOneRef, refersToContext, type LooseRef } from "@jumpseat/core";

/** `target` is a reference, or words such as "this". After `stop` it may be empty. */
type WatchArgs = { verb: "list" } | { verb: "start" | "stop"; target: string };

export function parseWatchArgs(text: string): WatchArgs {
  if (/^(?:list)?$/i.test(text)) return { verb: "list" };
  const stop = /^stop(?:\s+|$|(?=#))/i.exec(text);
  return stop ? { verb: "stop", target: text.slice(stop[0].length) } : { verb: "start", target: text };
}

const STOP_PHRASE =
  /^((?:(?:please|pls|can you|could you)[,\s]+){0,2})(?:stop watching|(?:stop|cancel|end) (?:the |this )?watch|unwatch)\b/i;

/** Reads "stop watching #63" and "unwatch #63" as `watch stop #63`. */
export function rephraseStop(text: string): string | undefined {
  return STOP_PHRASE.test(text) ? text.replace(STOP_PHRASE, "$1watch stop") : undefined;
}

/** "watch out" and "watch out for the cache" are sentences, because they name no pull request. */
export function looksLikeWatchArgs(text: string): boolean {
  const args = parseWatchArgs(text);
  if (args.verb === "list" || args.target === "") return true;
  return refersToContext(args.target) || (/\d/.test(args.target) && looksLikeRefs(args.target));
}

export function checkWatchArgs(text: string): void {
  const args = parseWatchArgs(text);
  if (args.verb !== "list" && args.target && !refersToContext(args.target)) parsePullRef(args.target);
}

export function parsePullRef(text: string): LooseRef {
  return parseOneRef(text, "watch #123", "`watch` takes one pull request at a time.");
}
