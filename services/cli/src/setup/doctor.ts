import { loadSettings, readEnvironment, type Environment, type Settings } from "@jumpseat/config";
import { count, diagnostic, messageOf, type Diagnostic } from "@jumpseat/core";
import { diagnoseCaps } from "@jumpseat/workspace";
import { printable, styled } from "../terminal/output.ts";
import { CREDENTIAL_CHECKS, type EnvValues } from "./credentials.ts";
import { checkGit, checkNode, checkRuntime, checkSandbox } from "./machine.ts";
import { checkModelTurn } from "./model-turn.ts";
import { checkPort } from "./port.ts";
import { checkStorage } from "./storage-checks.ts";
import { checkWriters } from "./writers.ts";

/** A check that resolves to undefined was not made, because one that it depends on failed. */
type ReportRow = [label: string, found: Diagnostic | Promise<Diagnostic | undefined>];

export interface DoctorOptions {
  /** False skips the model turn, which is the only check that costs anything. */
  turn: boolean;
}

const COST_NOTICE = "The check of a model turn costs one short request. `--no-turn` skips it.\n";
const MARKS = { good: ["green", "✓"], warning: ["yellow", "!"], failure: ["red", "✗"] } as const;
const LABEL_WIDTH = 13;

/** `jumpseat doctor`: runs every check that it can, even after a failure, and returns the exit code. */
export async function doctor({ turn }: DoctorOptions): Promise<number> {
  const { value: env, all } = readEnvironment(process.env, process.cwd());
  const { settings, found } = readSettings();
  const lines: ReportRow[] = [
    ["Node", checkNode()],
    ["Settings", found],
    ["git", checkGit()],
    ["Runtime", checkRuntime(all)],
  ];
  if (settings) lines.push(...serviceChecks(settings));
  if (env) lines.push(...credentialChecks(env, all));
  if (settings) lines.push(...modelTurn(settings, lines, turn));
  if (env) lines.push(...missingSetup(env));

  let failures = 0;
  for (const [label, checking] of lines) {
    const result = await checking;
    if (!result) continue;
    console.log(formatDiagnostic(label, result));
    if (result.grade === "failure") failures++;
  }
  const rest = settings ? "" : " What depends on the settings is checked once they are right.";
  console.log(
    failures > 0 ? `\n${count(failures, "check")} failed.${rest}` : "\nJumpseat is ready: run `jumpseat start`.",
  );
  return !settings ? 2 : Math.min(failures, 1);
}

export function formatDiagnostic(label: string, { grade, text }: Diagnostic): string {
  const [colour, mark] = MARKS[grade];
  const indented = printable(text).replaceAll("\n", `\n${" ".repeat(LABEL_WIDTH + 3)}`);
  return `${styled(colour, mark)} ${label.padEnd(LABEL_WIDTH)} ${grade === "good" ? styled("dim", indented) : indented}`;
}

function readSettings(): { settings?: Settings; found: Diagnostic } {
  try {
    return {
      settings: loadSettings({ env: process.env, cwd: process.cwd() }),
      found: diagnostic.good("they are valid"),
    };
  } catch (error) {
    return { found: diagnostic.failure(messageOf(error)) };
  }
}

function serviceChecks(settings: Settings): ReportRow[] {
  const storage = checkStorage(settings);
  return [
    ["Redis", storage.then(({ redis }) => redis)],
    ["Queue", storage.then(({ queue }) => queue)],
    ["Port", checkPort(settings)],
    ["Sandbox", checkSandbox(settings)],
    ["Caps", diagnoseCaps(settings.limits, settings.sandboxed)],
    ["Writers", checkWriters(settings)],
  ];
}

/** Behind a proxy that fails, a service that cannot be reached is put down to the proxy, and not to its own URL. */
function credentialChecks(env: Environment, all: EnvValues): ReportRow[] {
  const checks = CREDENTIAL_CHECKS.flatMap(({ label, run }) => {
    const checking = run(env, all);
    return checking ? [{ label, checking }] : [];
  });
  const proxy = checks.find(({ label }) => label === "Proxy")?.checking;
  async function blameProxy(found: Diagnostic): Promise<Diagnostic> {
    const isBlocked = found.text.includes("cannot be reached") && (await proxy)?.grade === "failure";
    return isBlocked ? diagnostic.failure("It cannot be reached. Fix the proxy first.") : found;
  }
  return checks.map(({ label, checking }) => [label, checking === proxy ? checking : checking.then(blameProxy)]);
}

/** The turn waits for the checks of the runtime and the credential, since it would only repeat their failure. */
function modelTurn(settings: Settings, earlier: ReportRow[], isWanted: boolean): ReportRow[] {
  if (!settings.copilot.provider && !settings.copilot.sharedToken) return [];
  if (!isWanted) return [["Model turn", diagnostic.warning("Skipped, so the model may still refuse a real request.")]];
  console.log(COST_NOTICE);
  const needed = earlier.filter(([label]) => label === "Runtime" || label === "Model");
  const checking = Promise.all(needed.map(async ([, found]) => found)).then((results) =>
    results.some((result) => result?.grade === "failure") ? undefined : checkModelTurn(settings),
  );
  return [["Model turn", checking]];
}

/** Reports the integrations that are not configured at all, which no credential check covers. */
function missingSetup(env: Environment): ReportRow[] {
  const lines: ReportRow[] = [];
  if (!env.JUMPSEAT_PROVIDER_URL && !env.COPILOT_GITHUB_TOKEN) {
    const none = "None is set up. Set COPILOT_GITHUB_TOKEN or JUMPSEAT_PROVIDER_URL, or run `jumpseat init`.";
    lines.push(["Model", env.GITHUB_CLIENT_ID ? diagnostic.good("each person's own seat") : diagnostic.failure(none)]);
  }
  if (!env.GITHUB_TOKEN && !env.GITHUB_APP_ID)
    lines.push([
      "GitHub",
      diagnostic.warning("Jumpseat is anonymous, with 60 requests an hour. Set GITHUB_TOKEN or GITHUB_APP_ID."),
    ]);
  if (!env.SLACK_BOT_TOKEN && !env.DISCORD_TOKEN)
    lines.push([
      "Chat",
      diagnostic.warning("No platform is set up. Set SLACK_BOT_TOKEN or DISCORD_TOKEN, or run `jumpseat init`."),
    ]);
  return lines;
}
