import {
  codeBlock,
  inlineCode,
  JumpseatError,
  MINUTE,
  NOT_A_COMMAND,
  SECOND,
  sha256,
  tool,
  type Command,
  type Options,
  type ParsedCommand,
  type RunEntry,
  type TaskContext,
  type Tool,
} from "@jumpseat/core";
import { defaultRepo, paragraphs, type CustomizationPorts, type RepoLookup } from "@jumpseat/toolkit";
import { Mutex } from "async-mutex";
import { z } from "zod";
import { invokePrompt } from "../../prompt-files/invocation.ts";
import { describeOutcome } from "./command-outcome.ts";

export const MAX_COMMANDS_PER_TURN = 10;
const RESULT_WAIT_MS = 2 * MINUTE;
/** The model does not get the result of a write, so it waits only long enough to hear of an early refusal. */
const REFUSAL_WAIT_MS = 2 * SECOND;
/** How many of the requester's newest runs are searched for those that an earlier attempt at the turn started. */
const RUNS_SEARCHED = 100;

export type RunCommandPorts = RepoLookup &
  CustomizationPorts &
  Pick<TaskContext, "id" | "askedAt" | "commands" | "runs" | "tasks">;

interface PreparedCommand extends ParsedCommand {
  /** Exactly what is shown for approval and then submitted. */
  text: string;
}

/**
 * The tool with which the model runs one of Jumpseat's commands. `repo` is the conversation's repository. A turn whose
 * tools are narrowed cannot run a prompt file, because that run would have the tools that this one was denied.
 */
export function runCommandTool(ports: RunCommandPorts, repo: string | undefined, isNarrowed = false): Tool {
  const { id, askedAt, request, commands, runs } = ports;
  const prepared = new Map<string, PreparedCommand>();
  const mutex = new Mutex();
  let earlierRuns: RunEntry[] | undefined;

  /** Checks a command once, so that the approval and the run are of the same text. Denied commands count too. */
  const prepare = (typed: string): Promise<PreparedCommand> =>
    mutex.runExclusive(async () => {
      const known = prepared.get(typed);
      if (known) return known;
      earlierRuns ??= (await runs.list(RUNS_SEARCHED)).filter(({ order }) => order.request.startedBy?.runId === id);
      const command = await prepareCommand(ports, typed, repo);
      if (isNarrowed && command.command.prompt)
        throw new JumpseatError(
          "forbidden",
          "A turn with only some tools cannot run a prompt file. The person can type it.",
        );
      const texts = [...prepared.values(), ...earlierRuns.filter(isCurrent).map(({ order }) => order.request), command];
      if (new Set(texts.map(({ text }) => text)).size > MAX_COMMANDS_PER_TURN) {
        const limit = `One answer can run ${MAX_COMMANDS_PER_TURN} commands.`;
        throw new JumpseatError("too_large", `${limit} Tell the person what is left to do.`);
      }
      prepared.set(typed, command);
      return command;
    });

  /** An earlier attempt's run stands in for the command, unless it came to nothing and the turn was retried since. */
  const isCurrent = ({ order, status }: RunEntry): boolean =>
    order.createdAt >= askedAt || (status !== "failed" && status !== "stopped");
  const earlierRunsOf = (text: string): RunEntry[] =>
    earlierRuns?.filter(({ order }) => order.request.text === text) ?? [];
  const started = new Map<string, string>();
  const runIdOf = (text: string): string | undefined =>
    started.get(text) ?? earlierRunsOf(text).find(isCurrent)?.order.id;

  async function approval(typed: string): Promise<string | undefined> {
    const { text, command, readOnly } = await prepare(typed);
    if (readOnly || runIdOf(text)) return undefined;
    // A second attempt's model may word the same work differently, and only the person can tell.
    const similar = earlierRuns?.find((run) => run.order.command.name === command.name && isCurrent(run));
    return paragraphs(
      `run this command:\n${codeBlock(text)}`,
      similar && `⚠️ An earlier attempt at this answer has already started ${inlineCode(command.name)}.`,
    );
  }

  return tool<{ command: string }>({
    name: "run_command",
    description:
      "Runs one of Jumpseat's commands for the person, as if they had typed it. The command posts its own answer.",
    parameters: z.object({
      command: z.string().trim().min(1).max(6000).describe("The whole command, such as: summarize #123"),
    }),
    label: ({ command }) => `Running ${command}`,
    // Without anyone to ask, `prepareCommand` refuses whatever would need approval.
    ...(!request.unattended && { approval: ({ command }) => approval(command) }),
    async run({ command: typed }) {
      const { text, command, audience, readOnly } = await prepare(typed);
      const knownRunId = runIdOf(text);
      const runId = knownRunId ?? (await commands.start(text, `${sha256(text)}:${earlierRunsOf(text).length}`));
      started.set(text, runId);
      const view = await commands.wait(runId, readOnly ? RESULT_WAIT_MS : REFUSAL_WAIT_MS);
      return paragraphs(
        knownRunId && "This answer has already run that command, so it was not run again. This is the earlier result.",
        describeOutcome(ports, { runId, name: command.name, audience, readOnly, view }),
      );
    },
  });
}

/** Parses the model's command and adds the options that it inherits from the turn. Throws if it may not be run. */
async function prepareCommand(
  ports: RunCommandPorts,
  typed: string,
  repo: string | undefined,
): Promise<PreparedCommand> {
  const { commands, tasks, request } = ports;
  const asked = commands.parse(typed);
  const task = tasks.find(({ name }) => name === asked.command.name);
  const { branch, model, private: isPrivate } = ports.command.options;
  const channelRepo = await defaultRepo({ ...ports, command: { ...ports.command, options: {} } });
  const inherited: Options = { repo: repo === channelRepo ? undefined : repo, branch, model, private: isPrivate };
  // The turn's branch belongs to the turn's repository.
  if ((asked.command.options.repo ?? repo) !== repo) delete inherited.branch;

  const added = (["repo", "branch", "model", "private"] as const).filter(
    (name) => inherited[name] && !asked.command.options[name] && (name === "private" || task?.options?.includes(name)),
  );
  const flags = added.map((name) => (name === "private" ? "--private" : `--${name} ${inherited[name] ?? ""}`));
  // After a closing code fence, options need a line of their own.
  const text = `${typed}${typed.endsWith("```") ? "\n" : " "}${flags.join(" ")}`.trim();
  const parsed = commands.parse(text);
  if (added.some((name) => !parsed.command.options[name]))
    throw new JumpseatError("usage", "The command's options could not be read. Close any open code formatting in it.");

  if (task?.conversational) await checkPromptCall(ports, parsed.command, repo);
  if (!parsed.readOnly && request.unattended) {
    const cause = "That command changes something, and nobody can approve it here.";
    throw new JumpseatError("forbidden", `${cause} Say which command the person can give themselves.`);
  }
  return { ...parsed, text };
}

/** Throws unless the command runs a prompt file that exists, with all its inputs. */
async function checkPromptCall(ports: RunCommandPorts, { prompt, options }: Command, repo?: string): Promise<void> {
  if (ports.request.startedBy)
    throw new JumpseatError("usage", "A prompt file that was run as a command cannot run another. Answer it yourself.");
  // The file belongs in the details of the run that uses it, so nothing is recorded in this one's.
  if (!(await invokePrompt({ ...ports, emit: () => undefined }, options.repo ?? repo, prompt))) throw NOT_A_COMMAND;
}
