import { tool, type Tool } from "@jumpseat/core";
import { z } from "zod";
import type { PullRound, ThreadReports } from "./types.ts";

const MAX_EXPLANATION = 1000;

/** Lets the agent say what it did about each review thread. It posts nothing: code decides what is said, after the push. */
export function threadReportTools(round: PullRound | undefined, reports: ThreadReports): Tool[] {
  if (!round?.threads.length) return [];
  const { threads } = round;
  const report = tool({
    name: "report_thread",
    description: "Records what you did about one review thread. A later report on a thread replaces the earlier one.",
    parameters: z.object({
      thread: z.number().int().describe("The thread's number, as in your task."),
      outcome: z.enum(["changed", "left"]).describe("`left` if you changed no file for it, as for a question."),
      explanation: z
        .string()
        .trim()
        .min(1)
        .max(MAX_EXPLANATION)
        .describe("For the reviewer: what changed, or why not."),
    }),
    label: ({ thread }) => `Reporting on thread ${thread}`,
    run({ thread, ...outcome }) {
      const { id } = threads[thread - 1] ?? {};
      if (!id) return Promise.resolve(`There is no thread ${thread}. They are numbered from 1 to ${threads.length}.`);
      reports[id] = outcome;
      return Promise.resolve("Recorded.");
    },
  });
  return [report];
}
