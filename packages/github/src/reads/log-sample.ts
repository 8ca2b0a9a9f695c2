const LAST_LINES = 100;
const LINES_AFTER_REPORT = 8;
/** So many of the first reports are kept, and as many of the latest. */
const REPORTS_AT_EACH_END = 12;
const MAX_SIMILAR_REPORTS = 3;

/** How test runners and compilers report a failure. */
const FAILURE =
  /\bFAIL(?:ED|URE)?\b|^\s*not ok|[✗✕×✖●]|AssertionError|\bpanic(?::|ked)|^Traceback|^E {3}|\berror(?: [A-Z]+\d|\[E\d)|\d\)?:? +(?:fatal )?error\b|^\s*\d+ failing|^##\[error\](?!Process completed)/;
/** What may be a failure, but is also logged by programs that work. */
const ERROR = /(?:Error|Exception)\b|\b(?:error|fatal)[:[ ]|\bERROR\b|\bERR!/;
const SUCCESS = /^\s*(?:[✓✔√]|ok |PASS)/;
const NUMBER_OR_ID = /\b[a-z_]*\d\w*/gi;

export interface LogLine {
  /** Counted from 0. */
  at: number;
  text: string;
  kind?: "failure" | "error";
}

export interface Report {
  line: LogLine;
  /** The line before it, itself, and those after it. */
  context: LogLine[];
  /** The same for lines that differ only in numbers and ids. */
  pattern: string;
}

export function kindOf(text: string): LogLine["kind"] {
  const kind = FAILURE.test(text) ? "failure" : ERROR.test(text) ? "error" : undefined;
  return kind && SUCCESS.test(text) ? undefined : kind;
}

/** Keeps a bounded number of a log's lines: the first, the last, and those around reports of failures and errors. */
export class LogSample {
  first?: LogLine;
  readonly last: LogLine[] = [];
  readonly #reports: Record<"failure" | "error", Report[]> = { failure: [], error: [] };
  /** The reports that still lack some of the lines after them, oldest first. */
  readonly #unfinished: Report[] = [];

  add(line: LogLine): void {
    this.first ??= line;
    if (line.kind) this.#addReport(this.#reports[line.kind], line);
    for (const { context } of this.#unfinished) context.push(line);
    if (this.#unfinished[0]?.line.at === line.at - LINES_AFTER_REPORT) this.#unfinished.shift();
    if (this.last.push(line) > LAST_LINES) this.last.shift();
  }

  /** Alternately the earliest and the latest, because either end can be noise. */
  reports(kind: "failure" | "error"): Report[] {
    const all = this.#reports[kind];
    return all.flatMap((report, index) => [report, ...all.slice(-index - 1, all.length - index)]).slice(0, all.length);
  }

  #addReport(reports: Report[], line: LogLine): void {
    const pattern = line.text.replace(NUMBER_OR_ID, "0");
    if (reports.filter((other) => other.pattern === pattern).length >= MAX_SIMILAR_REPORTS) return;
    const report = { line, pattern, context: this.last.slice(-1) };
    if (reports.push(report) > 2 * REPORTS_AT_EACH_END) reports.splice(REPORTS_AT_EACH_END, 1);
    this.#unfinished.push(report);
  }
}
