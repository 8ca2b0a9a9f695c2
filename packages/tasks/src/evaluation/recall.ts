import { Ranking } from "../similar/ranking/index.ts";
import { plainTfIdf } from "./baseline.ts";
import { digestOfReport, type EvaluationIssue } from "./reports.ts";
import { table } from "./table.ts";

const DEPTHS = [1, 5, 10];

/**
 * Measures recall@k of duplicate search and returns the text to print. Each known duplicate is a query against all
 * other issues; it is a hit if one of its originals is in the top k.
 */
export function evaluateRecall(reports: EvaluationIssue[]): string {
  const known = new Set(reports.map(({ number }) => number));
  const marked = reports.filter(({ duplicateOf }) => duplicateOf.length > 0);
  const queries = marked.filter(({ number, duplicateOf }) => duplicateOf.some((to) => to !== number && known.has(to)));
  const orphans = marked.length - queries.length;
  const heading =
    `Issues: ${reports.length}. Marked duplicates: ${queries.length}.` +
    (orphans > 0 ? ` Left out, as their original is not in the file: ${orphans}.` : "");
  if (queries.length === 0) return `${heading}\nRecall needs issues with a \`duplicate_of\`.`;

  function row(name: string, nearest: (query: EvaluationIssue, k: number) => number[]): string[] {
    const ranks = queries.map((query) =>
      nearest(query, Math.max(...DEPTHS)).findIndex((number) => query.duplicateOf.includes(number)),
    );
    const recall = (k: number): number => ranks.filter((rank) => rank >= 0 && rank < k).length / queries.length;
    return [name, ...DEPTHS.map((k) => recall(k).toFixed(3))];
  }

  const ranking = new Ranking();
  for (const report of reports) ranking.put(digestOfReport(report));
  return `${heading}\n\n${table([
    ["Ranking", ...DEPTHS.map((k) => `Recall@${k}`)],
    row("Jumpseat", (query, k) => ranking.nearest(digestOfReport(query), k).map(({ number }) => number)),
    row("Plain TF-IDF", plainTfIdf(reports)),
  ])}`;
}
