/** Runs the linter's own fix, and keeps it away from what the requester has left out. */
import { count, inlineCode, redactCommand, type Changes, type Worktree } from "@jumpseat/core";
import { quote } from "../environment/shell.ts";
import { owns } from "../plan/paths.ts";
import { joinPatches, splitPatch } from "../proof/file-patches.ts";
import { NO_EXCLUSIONS, type Exclusions } from "./exclusions.ts";
import { runLinter, type LintCommands, type LintFindings } from "./linter.ts";
import { tally } from "./problems.ts";

/** An ESLint command, up to and including its `--fix`. */
const ESLINT_FIX = /(?<![\w.-])eslint(?:\.js)?\s(?:[^;&|\n]*?\s)?--fix(?=[\s);]|$)/g;
const ESLINT_RULE = /^[\w@][\w@/.-]*$/;

export interface Autofix {
  changes: Changes;
  /** What the linter finds with those changes, exclusions included. */
  findings: LintFindings;
  remarks: string[];
}

/** Calls `work` with a fresh worktree that has the patches applied. */
export type OpenWorktree = <T>(patches: string[], work: (worktree: Worktree) => Promise<T>) => Promise<T>;

/**
 * Runs `fix` in `worktree`, where the linter found `before`. A file's changes are dropped if its path is excluded, or if
 * they touched an excluded rule's problems, which is all that can be done for a linter whose options are unknown.
 */
export async function runAutofix(
  { worktree, open }: { worktree: Worktree; open: OpenWorktree },
  lint: LintCommands & { fix: string },
  before: LintFindings,
  exclusions = NO_EXCLUSIONS,
): Promise<Autofix> {
  const command = withRulesOff(lint.fix, exclusions.rules);
  // Reset the baseline, so that a cache or report that the linter has written is not included in the autofix's patch.
  await worktree.mark();
  const { exitCode } = await worktree.run(command);
  const remarks: string[] = [];
  // An autofix exits with 1 whenever problems remain, so only higher codes are errors.
  if (exitCode > 1) {
    const failure = `The autofix, ${inlineCode(redactCommand(lint.fix))}, ended with exit code ${exitCode}.`;
    remarks.push(`${failure} Check \`lint.fix\` in jumpseat.yml.`);
  }
  const all = await worktree.changes();
  if (all.files.length === 0) return { changes: all, findings: before, remarks };

  const after = await runLinter(worktree, lint);
  const [had, has] = [excludedByFile(before, exclusions), excludedByFile(after, exclusions)];
  // With the rules turned off, a rise is another fix's side effect. Otherwise it may hide problems that were fixed.
  const touchesRule = (path: string): boolean => {
    const change = (has.get(path) ?? 0) - (had.get(path) ?? 0);
    return change < 0 || (change > 0 && had.has(path) && command === lint.fix);
  };
  const inScope = splitPatch(all).filter(({ path }) => !owns(exclusions.paths, path));
  const kept = inScope.filter(({ path }) => !touchesRule(path));
  if (kept.length === all.files.length) return { changes: all, findings: after, remarks };

  if (kept.length < inScope.length) {
    const files = count(inScope.length - kept.length, "file");
    remarks.push(`The autofix is not applied to ${files}, where it would also fix a rule that is left out.`);
  }
  const changes = { files: kept.map(({ path, status }) => ({ path, status })), patch: joinPatches(kept) };
  const findings = changes.patch ? await open([changes.patch], (fresh) => runLinter(fresh, lint)) : before;
  return { changes, findings, remarks };
}

/** Turns the rules off in an ESLint command. Any other command is returned as it is. */
export function withRulesOff(fix: string, rules: string[]): string {
  const names = rules.filter((rule) => ESLINT_RULE.test(rule));
  if (names.length === 0) return fix;
  const off = `--rule ${quote(JSON.stringify(Object.fromEntries(names.map((name) => [name, "off"]))))}`;
  // ESLint would take the suppressions of those rules for unused, and remove them as a fix of the type `directive`.
  const types = fix.includes("--fix-type") ? "" : " --fix-type problem,suggestion,layout";
  return fix.replace(ESLINT_FIX, (start) => `${start} ${off}${types}`);
}

function excludedByFile({ problems }: LintFindings, { rules }: Exclusions): Map<string, number> {
  return new Map(tally(problems.filter(({ rule }) => rules.includes(rule)).map(({ file }) => file)));
}
