import { stripVTControlCharacters } from "node:util";
import { parseJson } from "@jumpseat/core";
import { z } from "zod";
import { NO_RULE, SYNTAX_ERROR, type LintProblem } from "./problems.ts";

const eslint = z
  .array(
    z.object({
      filePath: z.string(),
      messages: z.array(
        z.object({
          ruleId: z.string().nullish(),
          message: z.string(),
          line: z.number().nullish(),
          fatal: z.boolean().optional(),
        }),
      ),
    }),
  )
  .transform((files): LintProblem[] =>
    files.flatMap(({ filePath, messages }) =>
      messages.map(({ ruleId, message, line, fatal }) => ({
        file: filePath,
        line: line ?? 0,
        rule: ruleId ?? (fatal ? SYNTAX_ERROR : NO_RULE),
        message,
      })),
    ),
  );

const artifact = z.object({
  uri: z.string().optional(),
  uriBaseId: z.string().optional(),
  index: z.number().optional(),
});
const place = z.object({
  artifactLocation: artifact.optional(),
  region: z.object({ startLine: z.number().optional() }).optional(),
});
const sarifResult = z.object({
  ruleId: z.string().optional(),
  rule: z.object({ id: z.string().optional() }).optional(),
  kind: z.string().default("fail"),
  message: z.object({ text: z.string().optional(), id: z.string().optional() }),
  locations: z.array(z.object({ physicalLocation: place.optional() })).default([]),
  suppressions: z.array(z.object({ status: z.string().default("accepted") })).nullish(),
});
const sarifRun = z.object({
  results: z.array(sarifResult),
  artifacts: z.array(z.object({ location: artifact.optional() })).default([]),
  originalUriBaseIds: z.record(z.string(), artifact).default({}),
  // Reject a run that reports its own failure, because it may not have checked every file.
  invocations: z.array(z.object({ executionSuccessful: z.literal(true).optional() })).optional(),
});
const sarif = z.object({ runs: z.array(sarifRun).min(1) }).transform(({ runs }) => runs.flatMap(problemsOfRun));

function problemsOfRun(run: z.infer<typeof sarifRun>): LintProblem[] {
  return run.results
    .filter(({ kind, suppressions }) => kind === "fail" && !suppressions?.some(({ status }) => status === "accepted"))
    .map(({ ruleId, rule, message, locations }) => {
      const { artifactLocation: named, region } = locations[0]?.physicalLocation ?? {};
      const { uri = "", uriBaseId = "" } = (named?.uri ? named : run.artifacts[named?.index ?? -1]?.location) ?? {};
      const base = /^(?:file:|\/)/.test(uri) ? "" : (run.originalUriBaseIds[uriBaseId]?.uri ?? "");
      return {
        file: base.startsWith("file:") || uri.startsWith("file:") ? base + uri : unescapeUri(base + uri),
        line: region?.startLine ?? 0,
        rule: ruleId ?? rule?.id ?? NO_RULE,
        message: message.text ?? message.id ?? "",
      };
    });
}

export function unescapeUri(uri: string): string {
  try {
    return decodeURIComponent(uri);
  } catch {
    // Some linters write a plain path where a URI belongs.
    return uri;
  }
}

const report = z.union([eslint, sarif]);
/** Matches a JSON document's first line. The document ends on that line, or at the next unindented closing bracket. */
const JSON_START = /^(?:\[\s*(?:\{|\]\s*$)|\{\s*")/;

/**
 * Parses every ESLint or SARIF document in a linter's output, ignoring other lines: npm prints a banner, and one
 * document for each workspace. Returns undefined if there is no report, and "broken" for JSON that is not a complete
 * report.
 */
export function readJsonReports(output: string): LintProblem[] | "broken" | undefined {
  const lines = output.replace(/^\uFEFF/, "").split(/\r?\n/);
  const reports: LintProblem[][] = [];
  let hasOtherJson = false;
  for (let first = 0; first < lines.length; first++) {
    const line = lines[first] ?? "";
    if (!JSON_START.test(line) && !/^[[{]\s*$/.test(line)) continue;
    const whole = /[\]}]\s*$/.test(line);
    const last = whole ? first : lines.findIndex((later, at) => at > first && /^[\]}]/.test(later));
    const text = lines.slice(first, last + 1).join("\n");
    const read = report.safeParse(parseJson(text));
    if (read.success) reports.push(read.data);
    else if (/"(?:filePath|runs)"/.test(last < 0 ? lines.slice(first).join("") : text)) return "broken";
    else hasOtherJson = true;
    first = Math.max(first, last);
  }
  if (reports.length > 0) return reports.flat();
  return hasOtherJson && JSON_START.test(output.trimStart().slice(0, 100)) ? "broken" : undefined;
}

const TEXT_LINE = /^((?:file:)?[^\s:][^:]*):(\d+)(?::\d+(?::| -| )|:)\s*(\S.*)$/;
/**
 * Patterns for the rule's name, in order: ESLint's `unix` format; RuboCop; flake8, Ruff and Pylint; mypy and
 * ShellCheck; golangci-lint.
 */
const RULE_PATTERNS = [
  /\[(?:Error|Warning)\/([^\]\s]+)\]$/,
  /^[CWEFR]: (?:\[\w+\] )?(\w+(?:\/\w+)+):/,
  /^(?:error |warning )?([A-Z]{1,5}\d{2,5})\b/,
  / \[([\w@/.=-]+)\]$/,
  / \(([\w@/.-]+)\)$/,
];
const MAX_LINE = 2000;

/** Parses every line of the form `file:line[:column]: message`. */
export function readTextReport(output: string): LintProblem[] {
  return stripVTControlCharacters(output)
    .split(/\r?\n/)
    .flatMap((text) => {
      const [, file, line, message] = TEXT_LINE.exec(text.slice(0, MAX_LINE).trimEnd()) ?? [];
      if (!file || !message) return [];
      const rule = RULE_PATTERNS.map((where) => where.exec(message)?.[1]).find(Boolean);
      // A note with no rule only explains the problem before it.
      return !rule && message.startsWith("note:") ? [] : [{ file, line: Number(line), rule: rule ?? NO_RULE, message }];
    });
}
