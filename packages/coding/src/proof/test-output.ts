/** Reads a test run's exit code and output, to tell a test that failed from one that never ran. */

import { stripVTControlCharacters } from "node:util";
import type { CommandOutput } from "../checks/failures.ts";

/** From `timeout`, SIGKILL and SIGTERM. Other signals are left out, since a failed `assert` in C ends in SIGABRT. */
const KILLED = [124, 137, 143];
const NOT_EXECUTABLE = [126, 127];
const RUNNER_TIMEOUT =
  /\btest timed out\b|\btimeout of \d+ ?ms exceeded|\bExceeded timeout of \d|\bFailed: Timeout\b|testTimeoutFailure/i;
const MISSING_TOOL =
  /: command not found$|^\S{0,80}sh: \d+: \S+: not found$|^g?make(?:\[\d+\])?: \S+: No such file or directory$|python[\d.]*: No module named/m;
const MISSING_PACKAGE =
  /Cannot find (?:module|package) ['"][^./]|Failed to (?:resolve import|load url) "?[^./"]|No module named|no required module provides|missing go\.sum entry|(?:undeclared|unlinked|can't find|missing) crate|cannot load such file/;
const NOT_LOADED =
  /Cannot find module|does not provide an export|Failed to (?:resolve import|load url)|\b(?:Import|ModuleNotFound)Error\b|\[build failed\]|could not compile|undefined reference to|error TS\d+/;
const SOME_PASSED =
  /\b[1-9]\d{0,8} (?:tests? )?pass(?:ed|ing)\b|^[#ℹ] pass +[1-9]|^ok[ \t]+\S+[ \t]+(?:[\d.]+s|\(cached\))(?! \[no)(?:\s|$)|^--- PASS/m;
const NONE_PASSED =
  /\b0 (?:tests? )?pass(?:ed|ing)\b|^[#ℹ] pass +0|\bno tests? (?:ran|found|to run|files|were found)\b|^Ran 0 tests|\b[1-9]\d{0,8} (?:skipped|deselected)\b/im;
const UNITTEST_SUMMARY = /^Ran (\d+) tests? in .*\n\nOK(?: \(skipped=(\d+)\))?/m;

const textOf = ({ output }: CommandOutput): string => stripVTControlCharacters(output);

export function timedOut(run: CommandOutput): boolean {
  return KILLED.includes(run.exitCode) || (run.exitCode !== 0 && RUNNER_TIMEOUT.test(textOf(run)));
}

export function lacksTool(run: CommandOutput): boolean {
  return NOT_EXECUTABLE.includes(run.exitCode) || (run.exitCode !== 0 && MISSING_TOOL.test(textOf(run)));
}

export const lacksPackage = (run: CommandOutput): boolean => MISSING_PACKAGE.test(textOf(run));

/** Whether the tests failed at compiling or importing, as they do when they use something that does not exist yet. */
export const failedToLoad = (run: CommandOutput): boolean => NOT_LOADED.test(textOf(run));

/** Whether any test passed, according to the runner's summary. Undefined if there is no summary in a known format. */
export function anyTestPassed(run: CommandOutput): boolean | undefined {
  const text = textOf(run);
  const [, ran, skipped = 0] = UNITTEST_SUMMARY.exec(text) ?? [];
  if (ran) return Number(ran) > Number(skipped);
  if (SOME_PASSED.test(text)) return true;
  return NONE_PASSED.test(text) ? false : undefined;
}
