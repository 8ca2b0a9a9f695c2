import { clip, count, groupBy, redactCommand } from "@jumpseat/core";
import { dataBlock, paragraphs, takeWithinLimit } from "@jumpseat/toolkit";
import type { Exclusions } from "./exclusions.ts";
import { byRule, type LintProblem } from "./problems.ts";

const MAX_LIST = 20_000;
const MAX_MESSAGE = 300;
const MAX_RULES = 25;

/** A standard fix for each common rule, so that all batches fix it the same way. */
const PATTERNS: [rule: RegExp, fix: string][] = [
  [
    /no-unused-vars$|^F841$/,
    "Remove the binding, but keep a call that has effects. Drop a parameter only from the end.",
  ],
  [/^F401$|no-unused-imports$/, "Remove the import, unless it is there for its effects or to be exported again."],
  [/^no-undef$|^F821$/, "Import or declare the name where it belongs. Never declare a global in a comment."],
  [
    /^no-var$|^prefer-const$/,
    "Use `const`, or `let` if it is assigned again. Declare it in the block that holds all its uses.",
  ],
  [/^eqeqeq$/, "Use `===` and `!==`. `x == null` becomes `x === null || x === undefined`; convert other types openly."],
  [/no-redeclare$/, "Keep the first declaration, and make the others assignments."],
  [/no-shadow$/, "Rename the inner variable after what it holds."],
  [/^no-empty$/, "Handle the case, or say in a comment in the block why nothing is done."],
  [/^no-prototype-builtins$/, "Use `Object.prototype.hasOwnProperty.call(object, key)`."],
  [/^no-useless-escape$/, "Remove the backslash, and nothing else."],
  [/no-explicit-any$/, "Write the real type, or `unknown` with a check. Do not cast."],
  [/no-floating-promises$/, "Await or return the promise, so that its failure is handled."],
  [/complexity$|^C901$/, "Move a coherent part into a named function in the same file."],
];

/** The overall objective of a lint fleet, included in every batch's prompt. */
export function sharedObjective(problems: LintProblem[], command: string, exclusions: Exclusions): string {
  const examples = groupBy(problems, ({ rule }) => rule);
  const rules = byRule(problems).slice(0, MAX_RULES);
  const patterns = rules.flatMap(([rule]) => {
    const fix = PATTERNS.find(([known]) => known.test(rule))?.[1];
    return fix ? [`- ${oneLine(rule)}: ${fix}`] : [];
  });
  const seen = rules.map(
    ([rule, times]) => `${oneLine(rule)} (${times}), such as: ${oneLine(examples.get(rule)?.[0]?.message ?? "")}`,
  );
  return paragraphs(
    "Clear the linter's problems without changing what the code does.",
    `The linter is \`${redactCommand(command)}\`. A batch passes when it finds nothing in the batch's files. A batch is refused if it ` +
      "adds a suppression comment, changes the linter's settings or ignore files, or deletes, empties or comments out a file.",
    "Other agents fix other files at the same time. So that all fix alike, make the smallest change that meets the rule, " +
      "in the style of the code around it, and keep every name that a file exports.",
    exclusions.rules.length > 0 &&
      `These rules are left out. Their problems do not count, and a batch that fixes them is refused:\n${dataBlock("rules left out", exclusions.rules.map(oneLine).join("\n"))}`,
    patterns.length > 0 && `Fix patterns:\n${patterns.join("\n")}`,
    seen.length > 0 && dataBlock("commonest rules", seen.join("\n")),
  );
}

export function batchObjective(problems: LintProblem[]): string {
  return paragraphs(`Fix ${count(problems.length, "lint problem")}.`, listProblems(problems));
}

export function listProblems(problems: LintProblem[]): string {
  const lines = problems.map(
    ({ file, line, rule, message }) => `${file}:${line}: [${oneLine(rule)}] ${oneLine(message)}`,
  );
  const shown = takeWithinLimit(lines, MAX_LIST);
  const more = lines.length - shown.length;
  return paragraphs(
    dataBlock("problems", shown.join("\n")),
    more > 0 && `Run the linter to see the other ${count(more, "problem")}.`,
  );
}

function oneLine(text: string): string {
  return clip(text.replace(/\s+/g, " "), MAX_MESSAGE);
}
