import { STOP, textOf, tracksOf, type Question, type Step, type View } from "@jumpseat/core";
import type { LocalService } from "../service/local-service.ts";
import { StreamingPrinter, printable, styled } from "./output.ts";

interface FollowRunOptions {
  /** Aborting this asks the run to stop. */
  stop: AbortSignal;
  /** Reads a line from the user. Without it, every question gets its last choice, which for an approval is Deny. */
  read?: (prompt: string, signal: AbortSignal) => Promise<string | undefined>;
  /** Suppresses the answer, steps and footers. Questions are still printed. */
  silent?: boolean;
}

/** How long to wait for a run to end after asking it to stop. */
const STOP_TIMEOUT_MS = 5000;

/**
 * Follows a run, and then each command that it started as a conversation's turn. A terminal has no thread for those to
 * answer in, and this process may be their only worker. Returns the first run's final view.
 */
export async function followWithCommands(
  service: LocalService,
  runId: string,
  options: FollowRunOptions,
): Promise<View | undefined> {
  const view = await followRun(service, runId, options);
  for (const started of view ? await service.startedBy(runId) : []) {
    const { error } = (await followRun(service, started, options)) ?? {};
    if (error) console.error(printable(error.message));
  }
  return view;
}

/**
 * Streams a run to the terminal: its text to standard output, and steps and questions to standard error. Returns the
 * final view, or undefined if the run was asked to stop and did not confirm it.
 */
async function followRun(
  service: LocalService,
  runId: string,
  { stop, read, silent }: FollowRunOptions,
): Promise<View | undefined> {
  const output = new StreamingPrinter();
  const announced = new Set<Step["id"] | Question["buttons"]>();
  const stopWatching = new AbortController();
  let stopTimer: NodeJS.Timeout | undefined;
  const onStop = (): void => {
    stopTimer = setTimeout(() => stopWatching.abort(), STOP_TIMEOUT_MS);
    service.press(runId, STOP.action).catch(() => stopWatching.abort());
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
    for await (last of service.watch(runId, stopWatching.signal)) {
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
    if (!stopWatching.signal.aborted) throw error;
    last = undefined;
  } finally {
    clearTimeout(stopTimer);
    stop.removeEventListener("abort", onStop);
    output.end();
  }
  if (last && !silent) printFooters(last);
  return last;
}

/** Returns what the run is waiting for. A plan awaiting approval has no `question`, only buttons on its last reply. */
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
