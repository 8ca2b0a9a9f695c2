import { clip, count, inlineCode, JumpseatError } from "@jumpseat/core";
import { isInGit, isOutside, pathSegments } from "@jumpseat/toolkit";
import { MAX_TRACKS, type Plan, type Track } from "../types.ts";
import { findCycle, topologicalOrder, transitiveDependencies } from "./graph.ts";
import { overlap } from "./paths.ts";

const MAX_TITLE = 72;
/** Every path is compared with every other, so these two limits bound the time that a check takes. */
const MAX_PATHS = 500;
const MAX_PATH_CHARACTERS = 10_000;
const MAX_NAMED = 10;

const quote = (path: string): string => inlineCode(clip(path, 100));

/**
 * Validates and normalizes a plan, and throws if it cannot run. It adds dependencies so that tracks whose paths overlap
 * never run at the same time.
 */
export function checkPlan(objective: string, drafts: Track[]): Plan {
  checkSize(drafts.length);
  const tracks = drafts.map((track) => ({
    ...track,
    title: clip(track.title.replace(/[\s\p{Cc}]+/gu, " ").trim(), MAX_TITLE),
    paths: track.paths.flatMap((path) => expandBraces(path.trim().replaceAll("\\", "/"))),
    after: ascending(track.after),
  }));
  checkPaths(tracks.flatMap(({ paths }) => paths));
  checkDependencies(tracks);
  for (const track of tracks) track.paths = [...new Set(track.paths.map(normalizePath))];
  return { objective, tracks, remarks: orderOverlappingTracks(tracks) };
}

export function checkSize(tracks: number): void {
  if (tracks <= MAX_TRACKS) return;
  const message = `The plan has ${count(tracks, "track")}, and a fleet takes ${MAX_TRACKS} at most. Join some, or run two fleets.`;
  throw new JumpseatError("too_large", message);
}

function checkPaths(paths: string[]): void {
  if (paths.length > MAX_PATHS || paths.join("").length > MAX_PATH_CHARACTERS) throw tooManyPaths();
  const bad = [...new Set(paths)].filter((path) => !path || isOutside(path) || isInGit(path) || /\p{Cc}/u.test(path));
  if (bad.length === 0) return;
  const more = bad.length > MAX_NAMED ? ` and ${bad.length - MAX_NAMED} more` : "";
  throw new JumpseatError(
    "usage",
    `A track cannot own ${bad.slice(0, MAX_NAMED).map(quote).join(", ")}${more}. ` +
      "Give each path from the top of the repository, inside it and outside `.git`.",
  );
}

function tooManyPaths(): JumpseatError {
  const limits = `${count(MAX_PATHS, "path")}, or ${count(MAX_PATH_CHARACTERS, "character")} of them`;
  return new JumpseatError("too_large", `The plan has over ${limits}. Name folders in place of files.`);
}

function checkDependencies(tracks: Track[]): void {
  for (const { number, after } of tracks) {
    const unknown = after.find((wanted) => !tracks.some((track) => track.number === wanted));
    if (unknown !== undefined) throw noSuchTrack(number, unknown);
  }
  const cycle = findCycle(tracks);
  if (!cycle) return;
  const message = `The dependencies form a cycle, ${cycle.join(" → ")}, so no track in it can start. Remove one of them.`;
  throw new JumpseatError("usage", message);
}

export function noSuchTrack(track: number, wanted: number): JumpseatError {
  const message = `Track ${track} depends on ${wanted}, but there is no track ${wanted}. Correct the number.`;
  return new JumpseatError("usage", message);
}

/**
 * Makes each track depend on the earlier tracks whose paths overlap its own, and returns a remark for each addition.
 * New dependencies point backwards in a topological order of the existing ones, so they cannot create a cycle.
 */
function orderOverlappingTracks(tracks: Track[]): string[] {
  const ordered = topologicalOrder(tracks);
  return ordered.flatMap((track, at) => {
    const remarks: string[] = [];
    let awaited = transitiveDependencies(track, tracks);
    // Start with the nearest track, because depending on it often covers the earlier ones transitively.
    for (const earlier of ordered.slice(0, at).reverse()) {
      const shared = !awaited.has(earlier.number) && overlap(track.paths, earlier.paths);
      if (!shared) continue;
      track.after = ascending([...track.after, earlier.number]);
      awaited = transitiveDependencies(track, tracks);
      const [ours, theirs] = shared;
      const why =
        ours === theirs ? `their paths overlap at ${quote(ours)}` : `${quote(ours)} overlaps ${quote(theirs)}`;
      remarks.unshift(`Track ${track.number} runs after track ${earlier.number}, because ${why}.`);
    }
    return remarks;
  });
}

/** Expands `a.{ts,css}` into two paths. Braces without a comma are part of the file name. */
function expandBraces(path: string): string[] {
  const done: string[] = [];
  const pending = [path];
  let budget = MAX_PATH_CHARACTERS * 10;
  for (const one of pending) {
    const group = [...one.matchAll(/\{[^{}]*\}/g)].find(([text]) => text.includes(","));
    if (!group) done.push(one);
    else {
      for (const choice of group[0].slice(1, -1).split(",")) {
        if ((budget -= one.length) < 0) throw tooManyPaths();
        pending.push(one.slice(0, group.index) + choice.trim() + one.slice(group.index + group[0].length));
      }
    }
  }
  return done;
}

function normalizePath(path: string): string {
  const joined = pathSegments(path).join("/");
  if (joined === "") return ".";
  return path.endsWith("/") ? `${joined}/` : joined;
}

function ascending(numbers: number[]): number[] {
  return [...new Set(numbers)].sort((a, b) => a - b);
}
