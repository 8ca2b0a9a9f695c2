import { clip, count, tool, type Check, type CheckReport, type TaskContext, type Tool } from "@jumpseat/core";
import { dataBlock, excerpt, paragraphs, takeWithinLimit } from "@jumpseat/toolkit";
import { refArguments, resolversFor } from "./arguments.ts";

const MAX_CHARACTERS = 60_000;
const OUTCOMES = ["failed", "pending", "passed", "skipped"] as const;

export function checksTool({ github }: Pick<TaskContext, "github">, current: string | undefined): Tool {
  const { refOf } = resolversFor(current);
  return tool({
    name: "read_checks",
    description: "Reads the CI results of a pull request's newest commit, with the annotations and logs of failures.",
    parameters: refArguments,
    label: ({ repo = "", number }) => `Reading the checks of ${repo}#${number}`,
    run: async (args) => describeReport(await github.checks(refOf(args))),
  });
}

function describeReport({ commit, checks, gaps }: CheckReport): string {
  const groups = OUTCOMES.map((outcome) => checks.filter((check) => check.outcome === outcome));
  const tally = groups.flatMap((group) => (group[0] ? `${group.length} ${group[0].outcome}` : []));
  const shown = takeWithinLimit(groups.flat().map(describeCheck), MAX_CHARACTERS);
  const none = gaps.length > 0 ? "no checks could be read" : "no checks have been reported";
  return paragraphs(
    `Commit ${commit.slice(0, 7)}: ${tally.join(", ") || none}.`,
    gaps.length > 0 && `This is incomplete. Tell the person so:\n${gaps.join("\n")}`,
    shown.length > 0 && dataBlock("checks", shown.join("\n\n")),
    shown.length < checks.length && `[${count(checks.length - shown.length, "more check")} not shown.]`,
  );
}

function describeCheck({ name, state, outcome, url, summary, annotations = [], log }: Check): string {
  const heading = `${clip(name, 200)}: ${state}`;
  if (outcome !== "failed") return heading;
  const details = [url, summary && excerpt(summary, 1000), ...annotations, log && `From its log:\n${log}`];
  return [heading, ...details.filter(Boolean)].join("\n");
}
