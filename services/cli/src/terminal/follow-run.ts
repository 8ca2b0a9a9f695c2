import { STOP, textOf, tracksOf, type Question, type Step, type View } from "@jumpseat/core";
import type { LocalService } from "../service/local-service.ts";
import { StreamingPrinter, printable, styled } from "./output.ts";

export interface FollowRunOptions {
  /** Stops the run. */
  stop: AbortSignal;
  /** Reads a line from the person. Without it, every question gets its last choice, which for an approval is Deny. */
  read?: (prompt: string, signal: AbortSignal) => Promise<string | undefined>;
  /** Prints nothing. */
  silent?: boolean;
}

/** How long a stopped run has to say so. */
const STOP_TIMEOUT_MS = 5000;

/** Streams a run to the terminal: its text to standard output, and steps and questions to standard error. */
export async function followRun(
  service: LocalService,
  runId: string,
  { stop, read, silent }: FollowRunOptions,
): Promise<View | undefined> {
  const output = new StreamingPrinter();
  const announced = new Set<Step["id"] | Question["buttons"]>();
  const leave = new AbortController();
  let giveUp: NodeJS.Timeout | undefined;
  const onStop = (): void => {
    giveUp = setTimeout(() => leave.abort(), STOP_TIMEOUT_MS);
    service.press(runId, STOP.action).catch(() => leave.abort());
  };
  if (stop.aborted) onStop();
  stop.addEventListener("abort", onStop);

  async function answer({ text, buttons }: Question, open: AbortSignal): Promise<void> {
    output.note(
      [printable(text), ...buttons.map(({ label }, index) => `  ${index + 1}. ${printable(label)}`)].join("\n"),
    );
    const typed = read ? await read("? ", open) : undefined;
    if (open.aborted) return;
    const button = typed === undefined ? buttons.at(-1) : buttons[Number(typed) - 1];
    if (button) await service.press(runId, button.action);
    else await service.reply(runId, typed ?? "Nobody is here to answer. Go on as well as you can.");
  }

  let last: View | undefined;
  let asking = new AbortController();
  try {
    for await (last of service.watch(runId, leave.signal)) {
      if (!silent) output.show(textOf(last));
      for (const { id, label } of last.steps.filter(({ id }) => !silent && !announced.has(id))) {
        announced.add(id);
        output.note(styled("dim", `· ${printable(label)}`, process.stderr));
      }
      for (const { number, title, state } of silent ? [] : tracksOf(last)) {
        const line = `· Track ${number}, ${state}: ${printable(title)}`;
        if (!announced.has(line)) output.note(styled("dim", line, process.stderr));
        announced.add(line);
      }
      const question = questionOf(last);
      if (!question) asking.abort();
      else if (!announced.has(question.buttons)) {
        announced.add(question.buttons);
        asking = new AbortController();
        answer(question, asking.signal).catch(() => undefined);
      }
    }
  } catch (error) {
    if (!leave.signal.aborted) throw error;
    last = undefined;
  } finally {
    clearTimeout(giveUp);
    stop.removeEventListener("abort", onStop);
    output.end();
  }
  if (last && !silent) printFooters(last);
  return last;
}

/** A plan that waits for approval asks with the buttons of its reply. */
function questionOf({ question, status, replies }: View): Question | undefined {
  const buttons = replies.at(-1)?.buttons;
  return question ?? (status === "waiting" && buttons?.length ? { text: "", buttons } : undefined);
}

function printFooters({ replies }: View): void {
  for (const { footer = [] } of replies) {
    const line = footer.map(({ text, url }) => url ?? text).join(" · ");
    if (line) console.error(styled("dim", printable(line), process.stderr));
  }
}
