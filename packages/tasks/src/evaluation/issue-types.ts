import { hasCode, type Agent, type Issue } from "@jumpseat/core";
import { Ranking } from "../similar/ranking/index.ts";
import { assess, TYPES, type AssessmentInput } from "../triage/assess.ts";
import { f1Table, type Prediction } from "./f1.ts";
import { digestOfReport, type EvaluationIssue } from "./reports.ts";

const REPO = "evaluation/issues";
const CONCURRENCY = 4;
const NEIGHBOURS = 10;
/** Maps other trackers' names for issue types to ours. */
const ALIASES = new Map([
  ["defect", "bug"],
  ["enhancement", "feature"],
  ["improvement", "feature"],
  ["new feature", "feature"],
  ["feature request", "feature"],
  ["docs", "documentation"],
]);

const typeOf = (name: string): string => ALIASES.get(name) ?? TYPES.find((type) => type === name) ?? "other";

/**
 * Scores triage's classification on up to `sample` labelled issues, spread evenly over time. Returns the text to print.
 */
export async function evaluateTypes(reports: EvaluationIssue[], agent: Agent, sample: number): Promise<string> {
  const cases = casesOf(reports, sample);
  const predictions: Prediction[] = [];
  const failures: unknown[] = [];

  // The workers share one generator, so each case is built on demand and taken once. An error in one worker closes the
  // generator, which stops the others too.
  async function worker(): Promise<void> {
    for (const { evidence, expected } of cases) {
      try {
        predictions.push({ expected, given: (await assess(agent, evidence)).type });
      } catch (error) {
        if (!hasCode(error, "model_failed", "timeout")) throw error;
        failures.push(error);
        predictions.push({ expected });
      }
    }
  }
  for (const end of await Promise.allSettled(Array.from({ length: CONCURRENCY }, worker))) {
    if (end.status === "rejected") throw end.reason;
  }
  if (failures.length === predictions.length) throw failures[0];

  const typed = reports.filter(({ type }) => type).length;
  const heading = `Types judged: ${predictions.length} of ${typed}. With no valid answer, counted as wrong: ${failures.length}.`;
  return `${heading}\n\n${f1Table(predictions)}`;
}

/** Yields each sampled issue as it was when filed: without labels, and with only earlier issues to compare it with. */
function* casesOf(
  reports: EvaluationIssue[],
  sample: number,
): Generator<{ evidence: AssessmentInput; expected: string }> {
  const inOrder = reports.toSorted((a, b) => Date.parse(a.createdAt) - Date.parse(b.createdAt) || a.number - b.number);
  const typed = inOrder.filter(({ type }) => type);
  const length = Math.min(sample, typed.length);
  const chosen = new Set(Array.from({ length }, (_, index) => typed[Math.floor((index * typed.length) / length)]));
  const labels = [...new Set(reports.flatMap((report) => report.labels))].map((name) => ({ name }));
  const past = new Ranking();
  for (const report of inOrder) {
    const digest = digestOfReport(report);
    if (report.type && chosen.has(report)) {
      const similar = past.nearest(digest, NEIGHBOURS).map((match) => ({ ...match, url: "" }));
      const discussion = { issue: asFiled(report), comments: { first: [] } };
      yield { evidence: { discussion, labels, similar }, expected: typeOf(report.type) };
    }
    past.put(digest);
  }
}

function asFiled({ number, title, body, createdAt }: EvaluationIssue): Issue {
  return {
    repo: REPO,
    number,
    kind: "issue",
    url: "",
    title,
    body,
    author: "reporter",
    association: "NONE",
    state: "open",
    labels: [],
    createdAt,
    updatedAt: createdAt,
    commentCount: 0,
  };
}
