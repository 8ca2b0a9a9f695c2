/** The rules and paths that the requester has left out of a lint fleet. No count, batch or autofix includes them. */
import { inlineCode } from "@jumpseat/core";
import { owns } from "../plan/paths.ts";
import type { LintFindings } from "./linter.ts";
import type { LintProblem } from "./problems.ts";

/** It is stored, so its property names must not change. */
export interface Exclusions {
  /** As the linter names them. */
  rules: string[];
  /** Files, globs, and folders with a closing slash. */
  paths: string[];
}

export const NO_EXCLUSIONS: Exclusions = { rules: [], paths: [] };

export function hasExclusions({ rules, paths }: Exclusions): boolean {
  return rules.length + paths.length > 0;
}

function isExcluded({ rules, paths }: Exclusions, { rule, file }: LintProblem): boolean {
  return rules.includes(rule) || owns(paths, file);
}

export function withoutExcluded(findings: LintFindings, exclusions = NO_EXCLUSIONS): LintFindings {
  return { ...findings, problems: findings.problems.filter((problem) => !isExcluded(exclusions, problem)) };
}

export function listExclusions({ rules, paths }: Exclusions): string {
  return [...rules.map((rule) => `the rule ${inlineCode(rule)}`), ...paths.map((path) => inlineCode(path))].join(", ");
}
