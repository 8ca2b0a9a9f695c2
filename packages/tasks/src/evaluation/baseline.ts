import type { EvaluationIssue } from "./reports.ts";

/**
 * The baseline to compare our ranking with: cosine similarity of raw word counts times IDF, over title and body
 * together. Returns a function that gives the numbers of the `k` nearest issues.
 */
export function plainTfIdf(reports: EvaluationIssue[]): (query: EvaluationIssue, k: number) => number[] {
  const postings = new Map<string, { at: number; count: number }[]>();
  for (const [at, report] of reports.entries()) {
    for (const [word, count] of countWords(report)) {
      const list = postings.get(word) ?? [];
      list.push({ at, count });
      postings.set(word, list);
    }
  }
  const squaredIdf = ({ length }: unknown[]): number => Math.log((reports.length + 1) / length) ** 2;
  const squares = new Float64Array(reports.length);
  for (const list of postings.values()) {
    const weight = squaredIdf(list);
    for (const { at, count } of list) squares[at] = (squares[at] ?? 0) + count * count * weight;
  }

  return (query, k) => {
    const products = new Float64Array(reports.length);
    for (const [word, own] of countWords(query)) {
      const list = postings.get(word) ?? [];
      const weight = own * squaredIdf(list);
      for (const { at, count } of list) products[at] = (products[at] ?? 0) + count * weight;
    }
    return reports
      .map(({ number }, at) => ({ number, score: (products[at] ?? 0) / Math.sqrt(squares[at] ?? 0) || 0 }))
      .filter(({ number }) => number !== query.number)
      .sort((a, b) => b.score - a.score)
      .slice(0, k)
      .map(({ number }) => number);
  };
}

function countWords({ title, body }: EvaluationIssue): Map<string, number> {
  const counts = new Map<string, number>();
  for (const [word] of `${title} ${body}`.toLowerCase().matchAll(/[\p{L}\p{N}]+/gu)) {
    counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  return counts;
}
