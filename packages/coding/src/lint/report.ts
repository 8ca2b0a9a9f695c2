import { clip, count, escapeMarkdown, inlineCode, type TextFile } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import type { Note, Track } from "../types.ts";
import { listExclusions } from "./exclusions.ts";
import { total } from "./problems.ts";
import type { LintState } from "./rounds.ts";

/** How many rules the chat message lists. The tracker file lists them all. */
const MAX_RULES = 15;
const MAX_DETAIL = 500;
const END_MESSAGES = {
  clean: "",
  rounds: "Three rounds are the limit.",
  "no gain": "The last round gained nothing, so no other was started.",
  time: "The fleet ran out of time. `retry` goes on.",
  "out of reach": "No batch can be made of the rest.",
};

interface BatchStatus {
  track: Track;
  state: string;
  detail?: string;
}

interface ProblemCounts {
  before: number;
  afterAutofix?: number;
  after: number;
}

/** Summarizes a lint fleet: Markdown for the chat and the pull request, a detailed tracker file, and the API's data. */
export function reportLint(
  state: LintState,
  statuses: BatchStatus[],
): { markdown: string; tracker: TextFile; data: unknown; clean: boolean } {
  const totals = {
    before: total(state.before),
    afterAutofix: state.afterAutofix && total(state.afterAutofix),
    after: total(state.after),
  };
  const rules = countsByRule(state);
  const clean = totals.after === 0;
  const summary = paragraphs(
    headline(totals, state),
    describeLintScope(state),
    !clean && `**What is left:** ${state.cause}`,
  );
  const table = (shown: number): string => (rules.length > 0 ? ruleTable(rules.slice(0, shown), totals) : "");
  const more = rules.length - MAX_RULES;
  return {
    markdown: paragraphs(summary, table(MAX_RULES), more > 0 && `The tracker has ${count(more, "more rule")}.`),
    tracker: {
      name: "lint-tracker.md",
      content: `${paragraphs("# Lint tracker", summary, table(rules.length), ...roundTables(state, statuses))}\n`,
    },
    data: {
      ...totals,
      rounds: state.rounds,
      rules,
      leftOut: state.exclusions && { ...state.exclusions, problems: state.excludedCount },
    },
    clean,
  };
}

/** What the requester's replies have changed about the plan, in Markdown. */
export function describeLintScope({ exclusions, excludedCount = 0 }: LintState, notes: Note[] = []): string {
  const listedNotes = notes.map(({ text }) => `\n- ${escapeMarkdown(text)}`).join("");
  return paragraphs(
    exclusions &&
      `**Left out on request:** ${listExclusions(exclusions)}, with ${count(excludedCount, "problem")} that no other count includes.`,
    listedNotes && `**Notes for every batch**, which leave nothing out:${listedNotes}`,
  );
}

function countsByRule(state: LintState): ({ rule: string } & ProblemCounts)[] {
  const [before, fixed, after] = [new Map(state.before), new Map(state.afterAutofix), new Map(state.after)];
  return [...new Set([...after.keys(), ...before.keys(), ...fixed.keys()])].map((rule) => ({
    rule,
    before: before.get(rule) ?? 0,
    afterAutofix: state.afterAutofix && (fixed.get(rule) ?? 0),
    after: after.get(rule) ?? 0,
  }));
}

function headline({ before, afterAutofix, after }: ProblemCounts, { rounds, end }: LintState): string {
  if (before === 0 && after === 0) return "The linter finds no problems.";
  const stages = [
    `${count(before, "problem")} before`,
    afterAutofix !== undefined && `${afterAutofix.toLocaleString("en")} after the autofix`,
    rounds > 0 && `${after.toLocaleString("en")} after ${count(rounds, "round")}`,
  ];
  return `**Lint:** ${stages.filter(Boolean).join(", ")}. ${end ? END_MESSAGES[end] : ""}`.trimEnd();
}

function ruleTable(rules: ({ rule: string } & ProblemCounts)[], totals: ProblemCounts): string {
  const cells = ({ before, afterAutofix, after }: ProblemCounts): string[] =>
    [before, afterAutofix, after].flatMap((number) => number?.toLocaleString("en") ?? []);
  const head = ["Rule", "Before", ...(totals.afterAutofix === undefined ? [] : ["After autofix"]), "After"];
  return markdownTable(head, [
    ...rules.map((row) => [inlineCode(row.rule), ...cells(row)]),
    ["Total", ...cells(totals)],
  ]);
}

function roundTables({ rounds, batches }: LintState, statuses: BatchStatus[]): string[] {
  const row = ({ track, files, rules }: LintState["batches"][number]): string[] => {
    const status = statuses.findLast((each) => each.track.number === track);
    return [
      String(track),
      files.map(inlineCode).join(", "),
      rules.map(([rule, times]) => `${inlineCode(rule)} ${times}`).join(", "),
      escapeMarkdown(status?.state ?? "not run"),
      escapeMarkdown(clip(status?.detail ?? "", MAX_DETAIL)),
    ];
  };
  return Array.from({ length: rounds }, (_, at) => at + 1).flatMap((round) => [
    `## Round ${round}`,
    markdownTable(
      ["Track", "Files", "Problems", "State", "Detail"],
      batches.filter((batch) => batch.round === round).map(row),
    ),
  ]);
}

function markdownTable(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replace(/\\?\|/g, "\\|")).join(" | ")} |`;
  return [head, head.map(() => "---"), ...rows].map(line).join("\n");
}
