import { stripVTControlCharacters } from "node:util";
import { clip, count } from "@jumpseat/core";
import { kindOf, LogSample, type LogLine, type Report } from "./log-sample.ts";

const MAX_CHARACTERS = 6000;
const MAX_LINE_CHARACTERS = 400;
const MAX_FAILED_STEPS = 3;
const LAST_LINES = 15;

const TIMESTAMP = /^\uFEFF?\d{4}-\d\d-\d\dT[\d:.]+Z ?/;
const STEP_START = /^(?:##\[group\]Run |Post job cleanup\.|Cleaning up orphan processes)/;
const STEP_ERROR = "##[error]";

/** Takes an Actions job's log line by line, in bounded memory, and picks the lines that show why the job failed. */
export class JobLog {
  readonly #whole = new LogSample();
  /** A step that is allowed to fail logs an error too, so the first of these need not be the one that failed the job. */
  readonly #failedSteps: LogSample[] = [];
  #step = new LogSample();
  #lines = 0;

  add(raw: string): void {
    const plain = raw.includes("\u001B") ? stripVTControlCharacters(raw) : raw;
    const text = clip(plain.replace(TIMESTAMP, "").trimEnd(), MAX_LINE_CHARACTERS);
    if (STEP_START.test(text)) this.#step = new LogSample();
    const line = { at: this.#lines++, text, kind: kindOf(text) };
    this.#whole.add(line);
    this.#step.add(line);
    if (!text.startsWith(STEP_ERROR) || this.#failedSteps.at(-1) === this.#step) return;
    if (this.#failedSteps.push(this.#step) > MAX_FAILED_STEPS) this.#failedSteps.splice(1, 1);
  }

  /** The failed steps share the room equally. A log in which no step failed counts as one step. */
  excerpt(): string {
    const steps = this.#failedSteps.length > 0 ? this.#failedSteps : [this.#whole];
    // A step can fail for what an earlier one printed, as when it only checks the results.
    const isCauseElsewhere = steps.every((step) => step.reports("failure").length === 0);
    const elsewhere = isCauseElsewhere ? this.#whole.reports("failure") : [];
    const picked = new Set(steps.flatMap((step) => pickLines(step, elsewhere, MAX_CHARACTERS / steps.length)));
    return [...picked]
      .sort((a, b) => a.at - b.at)
      .flatMap(({ at, text }, index, all) => {
        const skipped = at - (all[index - 1]?.at ?? -1) - 1;
        return skipped > 0 ? [`[${count(skipped, "line")} left out]`, text] : text;
      })
      .join("\n");
  }
}

/** Picks a step's command, its last lines and its reports. Each kind is limited to a share of the room that is left. */
function pickLines(step: LogSample, elsewhere: Report[], characters: number): LogLine[] {
  const picked = new Set<LogLine>();
  let room = characters;
  function take(lines: LogLine[], share = 1): void {
    const reserved = room * (1 - share);
    for (const line of lines) {
      if (picked.has(line)) continue;
      if (room - line.text.length - 1 < reserved) return;
      room -= line.text.length + 1;
      picked.add(line);
    }
  }

  const backwards = [...step.last].reverse();
  take(step.first ? [step.first] : []);
  take(backwards.slice(0, LAST_LINES), 1 / 3);
  for (const reports of [step.reports("failure"), elsewhere, step.reports("error")]) {
    const [lines, contexts] = [reports.map(({ line }) => line), reports.flatMap(({ context }) => context)];
    take(lines, 1 / 2);
    take(contexts, 3 / 4);
  }
  take(backwards);
  return [...picked];
}
