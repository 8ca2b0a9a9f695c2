import { distance } from "fastest-levenshtein";

/** The candidate that `word` is probably a slip of the finger for: one edit or swap away, two in a long word. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  const allowed = typed.length >= 8 ? 2 : 1;
  return [...candidates]
    .map((candidate) => ({ candidate, edits: edits(typed, candidate.toLowerCase()) }))
    .filter((match) => match.edits <= allowed)
    .sort((a, b) => a.edits - b.edits)[0]?.candidate;
}

/** Levenshtein counts two swapped letters as two edits; to a typist they are one. */
function edits(a: string, b: string): number {
  const count = distance(a, b);
  const letters = (word: string): string => word.split("").sort().join("");
  return count === 2 && letters(a) === letters(b) ? 1 : count;
}
