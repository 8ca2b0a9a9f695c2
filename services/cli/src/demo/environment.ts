import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadSettings } from "@jumpseat/config";
import { AsyncEvent, JumpseatError, sleep, type View } from "@jumpseat/core";
import { startGitHub, startModel, startProxy, startSlack, type SlackMessage, type FakeSlack } from "@jumpseat/fakes";
import { diagnoseSandbox } from "@jumpseat/workspace";
import { startService } from "../commands/serve.ts";
import { useProxy } from "../process/proxy.ts";
import { withProxy } from "./provider.ts";
import { FILES } from "./sample-files.ts";
import { answer } from "./scripted-model.ts";
import { RunLog } from "./run-log.ts";
import { ISSUES, REPO } from "./sample-issues.ts";

export type DemoOutcome = View["status"] | "refused";

/** Everything that Slack shows in response to one command. */
export interface DemoExchange {
  messages: SlackMessage[];
  /** The texts of the messages that only the user sees. */
  ephemeral: string[];
  /** Set once the run has ended or the command was refused. */
  outcome?: DemoOutcome;
}

/** A colleague's message with a log file attached. */
export interface BugReport {
  author: string;
  text: string;
  log: { name: string; content: string };
}

/** The real service, connected to fake Slack and GitHub servers and, by default, a scripted model. */
export interface DemoEnvironment {
  ready: (signal: AbortSignal) => Promise<void>;
  /**
   * Sends a slash command, or posts `report` and mentions the bot under it. Yields the exchange as it changes. The last
   * value has an `outcome`.
   */
  command: (text: string, signal: AbortSignal, report?: BugReport) => AsyncGenerator<DemoExchange>;
  /** Returns a one-time link that signs the user in to the web console. */
  consoleLink: (signal: AbortSignal) => Promise<string>;
  close: () => Promise<void>;
}

const READY_MS = 60_000;
const WORD_MS = 45;

/** Starts the fakes and the service in a temporary folder. Of the user's own settings, only `provider` is used. */
export async function startDemoEnvironment(provider: Record<string, string> | undefined): Promise<DemoEnvironment> {
  const [slack, github, model] = await Promise.all([startSlack({ rateLimits: false }), startGitHub(), startModel()]);
  const refusingProxy = await startProxy();
  for (const issue of ISSUES) github.addIssue(REPO, issue);
  model.script = answer;
  model.chunkMs = WORD_MS;

  const folder = await mkdtemp(join(tmpdir(), "jumpseat-demo-"));
  async function clear(): Promise<void> {
    await Promise.all([slack.close(), github.close(), model.close(), refusingProxy.close()]);
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  }

  try {
    const env = {
      ...slack.env("socket"),
      ...github.env(),
      ...withProxy(provider ?? model.env("provider"), refusingProxy.url),
      PORT: "0",
      JUMPSEAT_DATA_DIR: folder,
      JUMPSEAT_DEFAULT_REPO: REPO,
    };
    const settings = loadSettings({ env, cwd: folder });
    await useProxy(settings.copilot.runtimeEnv);
    settings.limits.drainSeconds = 1;
    settings.access.admins = ["slack:YOU"];
    settings.repos = { [REPO]: { verify: "node --test" } };
    // The scripted model runs only the demo's own code, so it may run unsandboxed on a machine with no sandbox. A real
    // model always needs one.
    settings.sandboxed = provider !== undefined || !(await diagnoseSandbox());
    const runs = new RunLog();
    const service = await startService(settings, ["gateway", "worker"], runs.log);
    return {
      ready(signal) {
        github.commit(REPO, FILES);
        return untilReady(service.url, signal);
      },
      command: (text, signal, report) => command(slack, runs, text, signal, report),
      async consoleLink(signal) {
        let ephemeral: string[] = [];
        for await ({ ephemeral } of command(slack, runs, "console", signal));
        return /\((http\S+)\)/.exec(ephemeral.join())?.[1] ?? service.url;
      },
      close: () => service.stop().finally(clear),
    };
  } catch (error) {
    await clear();
    throw error;
  }
}

async function untilReady(url: string, signal: AbortSignal): Promise<void> {
  const deadline = Date.now() + READY_MS;
  for (;;) {
    const response = await fetch(`${url}/ready`);
    const state = await response.text();
    if (response.ok) return;
    if (Date.now() > deadline) throw new JumpseatError("unavailable", `The service did not become ready: ${state}`);
    await sleep(25, signal);
  }
}

async function postReport(slack: FakeSlack, { author, text, log }: BugReport): Promise<string | undefined> {
  const { ts } = await slack.message(text, {
    user: author.toUpperCase(),
    files: [{ ...log, mediaType: "text/plain" }],
  });
  return ts;
}

async function* command(
  slack: FakeSlack,
  runs: RunLog,
  text: string,
  signal: AbortSignal,
  report?: BugReport,
): AsyncGenerator<DemoExchange> {
  const thread = report && (await postReport(slack, report));
  const before = { messages: slack.messages.length, ephemeral: slack.ephemeral.length, runs: runs.accepted.length };
  const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const { acknowledged } = await (thread
    ? slack.mention(escaped, { user: "YOU", thread })
    : slack.command(escaped, { user: "YOU" }));
  // An accepted request is logged before it is acknowledged, so if it is not in the log by now, it was refused.
  const runId = runs.accepted[before.runs];
  if (!acknowledged && !runId) throw new JumpseatError("unavailable", "The service did not take the command in time.");

  const changed = new AsyncEvent();
  const stopListening = slack.onChange(changed.set);
  try {
    for (;;) {
      const outcome = runId ? runs.ended.get(runId) : "refused";
      yield {
        messages: slack.messages.slice(before.messages).filter(({ bot, deleted }) => bot && !deleted),
        ephemeral: slack.ephemeral.slice(before.ephemeral).map((message) => message.text),
        outcome,
      };
      if (outcome) return;
      await changed.wait(100, signal);
    }
  } finally {
    stopListening();
  }
}
