/** What a watch does about the state of its pull request, as a pure function. docs/watch.md describes the rules. */
import { DAY, MINUTE, SECOND, type WatchData } from "@jumpseat/core";
import { findProblems, hasPendingChecks, latestWordAt, type Problem, type PullSnapshot } from "./problems.ts";

export const WATCH_DAYS = 14;
/** With no word from a person, this many fixes may push, and this many in a row may push nothing. */
export const MAX_IN_A_ROW = 3;
/** A problem is left for this long, so that events which come together make one fix. */
const GATHER_MS = 2 * SECOND;
/** The same while checks are still running. One of them may never end. */
const GATHER_CHECKS_MS = 5 * MINUTE;
/** How often it looks whether a fix that someone else started has ended. */
const OTHER_FIX_MS = MINUTE;

export type EndReason = NonNullable<WatchData["ended"]>;

/** What a watch remembers. It is stored with the run, so its property names must not change. */
export interface WatchMemory {
  startedAt: number;
  /** How many fixes it has started. */
  fixes: number;
  /** How many fixes have pushed, and how many in a row have not, since `wordAt`. */
  pushes: number;
  emptyFixes: number;
  wordAt: string;
  /** The keys of the problems that it has started a fix for, or is leaving alone. */
  handled: string[];
  /** When it first saw the problems that it has yet to act on. */
  noticedAt?: number;
}

/** The state of the watch's latest fix. `none` once its end has been counted. */
export type FixState = "none" | "working" | "pushed" | "pushed nothing";

type WatchAction =
  | { type: "wait"; lookAgainAt?: number }
  | { type: "fix"; problems: Problem[] }
  | { type: "end"; reason: EndReason; problems?: Problem[] };

interface WatchDecision {
  action: WatchAction;
  memory: WatchMemory;
  /** The checks that were newly found to fail on the base too. */
  inherited: Problem[];
}

export function newMemory(startedAt: number): WatchMemory {
  return { startedAt, fixes: 0, pushes: 0, emptyFixes: 0, wordAt: "", handled: [] };
}

export function expiryOf({ startedAt }: WatchMemory): number {
  return startedAt + WATCH_DAYS * DAY;
}

export function decide(before: WatchMemory, snapshot: PullSnapshot, fix: FixState, now: number): WatchDecision {
  const counted = countFix(countWord(before, latestWordAt(snapshot)), fix);
  const only = (action: WatchAction): WatchDecision => ({ action, memory: counted, inherited: [] });
  const { state } = snapshot.pull;
  if (state !== "open") return only({ type: "end", reason: state });
  if (now >= expiryOf(counted)) return only({ type: "end", reason: "expired" });
  if (fix === "working") return only({ type: "wait" });

  const fresh = findProblems(snapshot).filter(({ key }) => !counted.handled.includes(key));
  const inherited = fresh.filter(({ kind }) => kind === "inherited");
  const problems = fresh.filter(({ kind }) => kind !== "inherited");
  const memory = { ...withHandled(counted, inherited), noticedAt: undefined };
  if (problems.length === 0) return { action: { type: "wait" }, memory, inherited };
  if (snapshot.isBeingFixed) return { action: { type: "wait", lookAgainAt: now + OTHER_FIX_MS }, memory, inherited };

  const { noticedAt = now } = counted;
  const lookAgainAt = noticedAt + (hasPendingChecks(snapshot) ? GATHER_CHECKS_MS : GATHER_MS);
  if (now < lookAgainAt) return { action: { type: "wait", lookAgainAt }, memory: { ...memory, noticedAt }, inherited };

  const reason = limitReached(memory);
  if (reason) return { action: { type: "end", reason, problems }, memory, inherited };
  const started = { ...withHandled(memory, problems), fixes: memory.fixes + 1 };
  return { action: { type: "fix", problems }, memory: started, inherited };
}

function countWord(memory: WatchMemory, wordAt: string): WatchMemory {
  return wordAt > memory.wordAt ? { ...memory, wordAt, pushes: 0, emptyFixes: 0 } : memory;
}

function countFix(memory: WatchMemory, fix: FixState): WatchMemory {
  if (fix === "pushed") return { ...memory, pushes: memory.pushes + 1, emptyFixes: 0 };
  return fix === "pushed nothing" ? { ...memory, emptyFixes: memory.emptyFixes + 1 } : memory;
}

function limitReached({ pushes, emptyFixes }: WatchMemory): EndReason | undefined {
  if (pushes >= MAX_IN_A_ROW) return "push_limit";
  return emptyFixes >= MAX_IN_A_ROW ? "no_progress" : undefined;
}

function withHandled(memory: WatchMemory, problems: Problem[]): WatchMemory {
  return { ...memory, handled: [...memory.handled, ...problems.map(({ key }) => key)] };
}
