import { JumpseatError } from "@jumpseat/core";
import { styled } from "../terminal/output.ts";
import { Keyboard } from "./keyboard.ts";
import { readProviderVariables } from "./provider.ts";
import { note, showExchange, showReport } from "./screen.ts";
import { startDemoEnvironment, type DemoEnvironment } from "./environment.ts";
import { checkStep, TOUR, type TourStep } from "./tour.ts";

const PROMPT = `${styled(["bold", "cyan"], "/copilot")} `;
const MENTION = `    ${styled(["bold", "cyan"], "@Jumpseat")} `;

/** `jumpseat demo`: runs a guided tour, then reads the user's own commands unless `exit` is set. */
export async function demo(exit: boolean): Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const stop = (): void => stopping.abort();
  // A second signal must not interrupt the cleanup: under `npm run`, one Ctrl-C arrives twice.
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(name, stop);

  const provider = readProviderVariables(process.env, process.cwd());
  introduce(provider);
  const environment = await startDemoEnvironment(provider);
  const keyboard = process.stdin.isTTY && process.stdout.isTTY ? new Keyboard(PROMPT, stop) : undefined;
  try {
    await environment.ready(signal);
    await runTour(environment, provider ? TOUR.filter(({ scriptedOnly }) => !scriptedOnly) : TOUR, signal);
    note("These runs are also in the web console, for as long as the demo lasts. This link works once:", "bold");
    console.log(await environment.consoleLink(signal));
    if (keyboard && !exit) await readCommands(environment, keyboard, signal);
  } catch (error) {
    if (!signal.aborted) throw error;
    process.exitCode = 130;
  } finally {
    keyboard?.close();
    await environment.close();
  }
  note("The demo has ended, and its data is deleted. `jumpseat init` connects your own workspace.");
}

function introduce(provider: Record<string, string> | undefined): void {
  console.log(styled("bold", "Jumpseat demo"));
  note("The service, its Redis queue and the Copilot runtime are real. Slack and GitHub are local stand-ins.");
  note(
    provider
      ? "The model is real: it is the one that JUMPSEAT_PROVIDER_URL and JUMPSEAT_MODEL name."
      : "The model is scripted: it pieces its answers together from the prompt. " +
          "For a real one, set JUMPSEAT_PROVIDER_URL and JUMPSEAT_MODEL.",
  );
}

async function runTour(environment: DemoEnvironment, steps: TourStep[], signal: AbortSignal): Promise<void> {
  for (const [index, step] of steps.entries()) {
    note(`${index + 1}/${steps.length}  ${step.caption}`, "bold");
    if (step.report) showReport(step.report);
    console.log((step.report ? MENTION : PROMPT) + step.command);
    const mismatch = checkStep(step, await showExchange(environment.command(step.command, signal, step.report)));
    if (mismatch) throw new JumpseatError("internal", `The tour stopped at step ${index + 1}: ${mismatch}`);
  }
}

async function readCommands(environment: DemoEnvironment, keyboard: Keyboard, signal: AbortSignal): Promise<void> {
  note(
    "Your turn. acme/shop has #117 to #125. Try `summarize #119`, or `help`. `exit` or Ctrl-D ends the demo.",
    "bold",
  );
  for (;;) {
    const line = (await keyboard.read(signal))?.trim();
    if (line === undefined || /^(?:exit|quit)$/i.test(line)) return;
    if (!line) continue;
    await showExchange(environment.command(line.replace(/^\/copilot\b\s*/i, ""), signal));
    console.log();
  }
}
