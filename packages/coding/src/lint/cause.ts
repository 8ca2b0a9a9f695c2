import { posix } from "node:path";
import { clip, count, inlineCode } from "@jumpseat/core";
import type { LintCommands, LintFindings } from "./linter.ts";
import { byRule, tally, type Tally } from "./problems.ts";
import { isLinterSetting } from "./settings.ts";

/**
 * Describes the rule, message or location that most problems share, in Markdown. Returns "" if there are no problems.
 */
export function sharedCause({ problems, present }: LintFindings, lint: LintCommands): string {
  if (problems.length === 0) return "";
  const describeMajority = ([first]: Tally, say: (name: string) => string): string | undefined =>
    first && first[1] * 2 > problems.length
      ? `${share(first[1], problems.length)} ${say(inlineCode(clip(first[0], 200)))}`
      : undefined;
  const files = problems.map(({ file }) => file);
  const folders = files.map((file) => `${posix.dirname(file)}/`);

  const rule = describeMajority(byRule(problems), (name) => `came from ${name}.`);
  const message = describeMajority(
    tally(problems.map((problem) => problem.message)),
    (text) => `had the message ${text}.`,
  );
  const place =
    describeMajority(tally(files), (file) => `lay in ${file}.`) ??
    describeMajority(tally(folders.filter((folder) => folder !== "./")), (folder) => `lay in ${folder}.`);
  const uneditable = files.filter((file) => !present.has(file) || isLinterSetting(file, lint)).length;
  const found = [
    rule,
    message,
    place,
    uneditable > 0 &&
      `${count(uneditable, "problem")} lay in the linter's settings or in no file of the repository, where no batch may work.`,
    rule &&
      problems.length > 1 &&
      uneditable === 0 &&
      "If that rule does not suit this code, the remedy is in the linter's settings.",
  ].filter(Boolean);
  return found.length > 0 ? found.join(" ") : "They share no rule, message or place.";
}

function share(part: number, whole: number): string {
  if (whole === 1) return "It";
  return part === whole ? "All" : `${part.toLocaleString("en")} of ${whole.toLocaleString("en")}`;
}
