import type { Track } from "../types.ts";

/** Sorts tracks with dependencies first, and otherwise by number. Dependencies outside `tracks` are ignored. */
export function topologicalOrder(tracks: Track[]): Track[] {
  const waiting = new Map([...tracks].sort((a, b) => a.number - b.number).map((track) => [track.number, track]));
  const ordered: Track[] = [];
  for (;;) {
    const next = [...waiting.values()].find(({ after }) => !after.some((number) => waiting.has(number)));
    if (!next) return [...ordered, ...waiting.values()];
    ordered.push(next);
    waiting.delete(next.number);
  }
}

/** The tracks that `track` depends on, directly or indirectly, in topological order. */
export function ancestorsOf(track: Track, tracks: Track[]): Track[] {
  const numbers = transitiveDependencies(track, tracks);
  return topologicalOrder(tracks).filter(({ number }) => numbers.has(number));
}

export function transitiveDependencies(track: Track, tracks: Track[]): Set<number> {
  const numbers = new Set(track.after);
  for (const number of numbers) {
    for (const further of tracks.find((other) => other.number === number)?.after ?? []) numbers.add(further);
  }
  return numbers;
}

/** Finds a dependency cycle, and returns its track numbers with the first repeated at the end. */
export function findCycle(tracks: Track[]): number[] | undefined {
  for (const start of tracks) {
    const routes = new Map([[start.number, [start.number]]]);
    for (const [number, route] of routes) {
      for (const next of tracks.find((track) => track.number === number)?.after ?? []) {
        if (next === start.number) return [...route, next];
        if (!routes.has(next)) routes.set(next, [...route, next]);
      }
    }
  }
  return undefined;
}
