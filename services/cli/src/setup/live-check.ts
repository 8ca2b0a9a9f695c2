/** `jumpseat doctor --live`: tries a chat platform's real surface in one channel, and removes what it made there. */
import { randomUUID } from "node:crypto";
import { parseDestination, type Settings } from "@jumpseat/config";
import { diagnostic, JumpseatError, messageOf, placeNamed, SECOND, sleep, STOP, SurfaceError } from "@jumpseat/core";
import type { Diagnostic, Message, Place, Surface, SurfaceTrial } from "@jumpseat/core";
import { discordTrial } from "@jumpseat/discord";
import { slackTrial } from "@jumpseat/slack";
import { pino } from "pino";
import { shutdownSignal } from "../process/signals.ts";
import { formatDiagnostic } from "./doctor.ts";

type Report = (step: string, result: Diagnostic) => void;

const MAX_TRIES = 4;
const RETRY_MS = 250;
const MAX_RATE_LIMIT_MS = 30 * SECOND;
const STREAMED_WORDS = ["This message", "grows", "as an answer does."];
const FILE = { name: "jumpseat-doctor.txt", content: "Jumpseat is checking that it can upload a file.\n" };

/** Prints each step's result, and returns the exit code. */
export async function liveCheck(destination: string, loadSettings: () => Settings): Promise<number> {
  const place = placeNamed(parseDestination(destination) ?? "");
  if (!place)
    throw new JumpseatError(
      "usage",
      "--live needs a channel's id, not its name: slack:C012AB3CD or discord:123456789012345678. Slack shows the id in the channel's details, and Discord under Copy Channel ID in Developer Mode.",
    );
  const start = trialStarter(place, loadSettings());
  const interrupted = shutdownSignal();
  const passed = await runTrial(start, (step, result) => console.log(formatDiagnostic(step, result)), interrupted);
  const outcome = interrupted.aborted ? "was stopped before its end" : "did not pass";
  console.log(passed ? "\nJumpseat can answer in this channel." : `\nThe live check ${outcome}.`);
  return passed ? 0 : 1;
}

/** Returns the function that starts a trial in a place, or throws if its platform is not set up. */
export function trialStarter(
  { platform, channel }: Place,
  { slack, discord }: Pick<Settings, "slack" | "discord">,
): () => Promise<SurfaceTrial> {
  if (platform === "slack" && slack) return () => slackTrial(slack, channel, randomUUID(), pino({ level: "silent" }));
  if (platform === "discord" && discord) return () => Promise.resolve(discordTrial(discord, channel, randomUUID()));
  const setting = platform === "slack" ? "SLACK_BOT_TOKEN" : "DISCORD_TOKEN";
  throw new JumpseatError(
    "settings",
    `--live ${platform}:${channel} needs ${setting}. Set it, or run \`jumpseat init\`.`,
  );
}

/** Runs every step that can run, and then cleans up, also after an abort. Returns whether all of them passed. */
export async function runTrial(
  start: () => Promise<SurfaceTrial>,
  report: Report,
  signal: AbortSignal,
): Promise<boolean> {
  const failed: string[] = [];
  async function step<T>(name: string, work: () => Promise<T>, describe?: () => Diagnostic): Promise<T | undefined> {
    if (signal.aborted) return undefined;
    try {
      const result = await work();
      if (describe) report(name, describe());
      return result;
    } catch (error) {
      failed.push(name);
      report(name, diagnostic.failure(explain(error)));
      return undefined;
    }
  }
  const good = (text: string) => (): Diagnostic => diagnostic.good(text);

  const trial = await step("Token", () => retried(start));
  if (!trial) return false;
  const { surface, streamingSurface = surface, describeStreaming } = trial;
  const rootKey = randomUUID();
  const open = (): Promise<string> => retried((again) => surface.open(rootKey, again));
  const thread = await step("Thread", open, good("posted a message to answer under"));
  if (thread) {
    const first = { text: "Jumpseat is checking this channel, and will remove these messages.", footer: [] };
    const id = await step("Post", () => post(surface, thread, first), good("posted a reply"));
    await step("Stream", () => stream(streamingSurface, thread), describeStreaming);
    const edited = { ...first, footer: [{ text: "Edited" }] };
    if (id) await step("Edit", () => retried(() => surface.edit(thread, id, edited)), good("edited the reply"));
    await step("Upload", () => retried((again) => surface.upload(thread, FILE, again)), good(`uploaded ${FILE.name}`));
  }
  const cleaned = await cleanUp(trial, thread);
  report("Clean-up", cleaned);
  return failed.length === 0 && cleaned.grade !== "failure" && !signal.aborted;
}

function post(surface: Surface, thread: string, message: Message): Promise<string> {
  const key = randomUUID();
  return retried(
    async (again) => (again ? await surface.find(thread, key) : undefined) ?? surface.post(thread, message, key),
  );
}

/** Writes a message as a run does: with a step and a button while it grows, and with its footer at the end. */
async function stream(surface: Surface, thread: string): Promise<void> {
  const partial = (words: number): Message => ({
    text: STREAMED_WORDS.slice(0, words).join(" "),
    footer: [{ text: "Working…" }],
    steps: [{ id: "check", label: "Checking this channel", state: "running" }],
    buttons: [STOP],
    growing: true,
  });
  const id = await post(surface, thread, partial(1));
  const final = { text: STREAMED_WORDS.join(" "), footer: [{ text: "Done" }] };
  for (const message of [partial(2), partial(3), final]) await retried(() => surface.edit(thread, id, message));
}

async function cleanUp(trial: SurfaceTrial, thread: string | undefined): Promise<Diagnostic> {
  const artifacts = await trial.artifacts(thread);
  const notes: string[] = [];
  const left: string[] = [];
  let cause: unknown;
  for (const { name, remove } of artifacts) {
    try {
      const note = await retried(remove);
      if (note) notes.push(note);
    } catch (error) {
      if (error instanceof SurfaceError && error.failure.kind === "gone") continue;
      left.push(name);
      cause ??= error;
    }
  }
  if (left.length > 0) return diagnostic.failure(`Delete by hand: ${left.join(", ")}. ${explain(cause)}`);
  return diagnostic.good(
    [artifacts.length > 0 ? "removed what it posted" : "found nothing to remove", ...notes].join(". "),
  );
}

/** Retries for a few seconds. A worker's own retries would wait out an outage of 15 minutes. */
async function retried<T>(work: (mayHaveSucceeded: boolean) => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await work(tries > 1);
    } catch (error) {
      const failure = error instanceof SurfaceError && tries < MAX_TRIES ? error.failure : undefined;
      if (failure?.kind === "unsure") await sleep(RETRY_MS * tries);
      else if (failure?.kind === "limited" && failure.waitMs <= MAX_RATE_LIMIT_MS) await sleep(failure.waitMs);
      else throw error;
    }
  }
}

function explain(error: unknown): string {
  if (!(error instanceof SurfaceError))
    return `The platform's answer was not understood (${messageOf(error)}). Check SLACK_API_URL or DISCORD_API_URL.`;
  const { failure, cause } = error;
  switch (failure.kind) {
    case "refused":
      return `${failure.hint.replaceAll("**", "")}${cause ? ` (${messageOf(cause)})` : ""}`;
    case "limited":
      return `The bot is rate limited. Try again in ${Math.ceil(failure.waitMs / SECOND)} s.`;
    case "gone":
      return "The message was deleted during the check. Exempt Jumpseat from any moderation bot in this channel.";
    case "unsure":
      return `The platform did not answer${cause ? ` (${messageOf(cause)})` : ""}, so the call may have taken effect. Check the network, HTTPS_PROXY and the platform's status page.`;
  }
}
