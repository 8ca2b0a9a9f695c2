import { distance } from "fastest-levenshtein";

/** Finds the candidate that `word` is probably a typo of: one edit or swap away, or two for a long word. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  const allowed = typed.length >= 8 ? 2 : 1;
  return [...candidates]
    .map((candidate) => ({ candidate, edits: edits(typed, candidate.toLowerCase()) }))
    .filter((match) => match.edits <= allowed)
    .sort((a, b) => a.edits - b.edits)[0]?.candidate;
}

/** The Levenshtein distance, except that two swapped letters count as one edit instead of two. */
function edits(a: string, b: string): number {
  const count = distance(a, b);
  const letters = (word: string): string => word.split("").sort().join("");
  return count === 2 && letters(a) === letters(b) ? 1 : count;
}
