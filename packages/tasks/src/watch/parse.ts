import { looksLikeRefs, parseOneRef, refersToContext, type LooseRef } from "@jumpseat/core";

/** `target` is a reference, or words such as "this". After `stop` it may be empty. */
type WatchArgs = { verb: "list" } | { verb: "start" | "stop"; target: string };

export function parseWatchArgs(text: string): WatchArgs {
  if (/^(?:list)?$/i.test(text)) return { verb: "list" };
  const stop = /^stop(?:\s+|$|(?=#))/i.exec(text);
  return stop ? { verb: "stop", target: text.slice(stop[0].length) } : { verb: "start", target: text };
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
