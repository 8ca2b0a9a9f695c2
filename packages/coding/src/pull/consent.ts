/** Shows what a round would do, and asks before the first push to a person's branch. */
import {
  DAY,
  escapeMarkdown,
  inlineCode,
  type PullStatus,
  type Request,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import type { WaitingState } from "../types.ts";
import { describeGaps, describeLeft, idleData, listWork, pullLink } from "./describe-round.ts";
import type { PullHistory } from "./history.ts";
import type { PullRound } from "./types.ts";

const MAX_REPEATED = 200;

type ConsentPorts = Pick<TaskContext, "command" | "request" | "emit">;

export function needsConsent({ command, request }: ConsentPorts, pull: PullStatus, history: PullHistory): boolean {
  // A thread message that merely starts with "fix" may not be meant as a command.
  return !command.options.yes && (Boolean(request.overheard) || !(pull.isOwn || history.hasPushed));
}

/**
 * Writes reply number `reply`, and waits a day for a press or a "yes". Where nobody can give one, the run ends with the
 * command that goes ahead. With `--plan` it only shows the work.
 */
export function askForConsent(
  { command, request, emit }: ConsentPorts,
  { pull, round, words }: { pull: PullStatus; round: PullRound; words: string },
  reply: number,
): TaskResult<WaitingState> {
  const branch = inlineCode(pull.head.branch);
  const whose = pull.isOwn ? branch : `${escapeMarkdown(pull.author)}'s branch ${branch}`;
  const work = paragraphs(`To work on:\n${listWork(round, words)}`, describeLeft(round, []), describeGaps(round.gaps));
  if (command.options.plan) {
    const text = paragraphs(`**This would add commits to ${whose}, for ${pullLink(pull)}.**`, work);
    emit({ type: "reply", reply, text, footer: [{ text: "Only a plan. With --yes in its place, it runs." }] });
    return { data: idleData(pull, round, "planned") };
  }
  const question = paragraphs(`**May I push to ${whose}, for ${pullLink(pull)}?** I only add commits.`, work);
  const data = idleData(pull, round, "needs_consent");
  if (request.unattended || request.place?.platform === "github") {
    const message = paragraphs(question, `Nothing has been changed. To go ahead, ${howToAgree(request)}.`);
    return { status: "failed", error: { code: "usage", message }, data };
  }
  const buttons = [
    { label: "Push to it", action: `run:${reply}`, tone: "primary" as const },
    { label: "Cancel", action: `cancel:${reply}` },
  ];
  emit({ type: "reply", reply, text: question, buttons, footer: [{ text: "--yes skips this question." }] });
  return { status: "waiting", data, state: { reply }, alarmMs: DAY };
}

function howToAgree({ text, place }: Request): string {
  if (text.length > MAX_REPEATED || text.includes("\n")) return "give the command again with `--yes`";
  const command = inlineCode(`${text} --yes`);
  return place?.platform === "github" ? `write ${command} here` : `use ${command}`;
}
