import { formatDuration, inlineCode, redactCommand, type RepoCommands } from "@jumpseat/core";
import { dataBlock, excerpt, paragraphs, TASK_RULE, UNTRUSTED_DATA_RULE, type CustomAgent } from "@jumpseat/toolkit";
import type { Note, Track, TrackOutput } from "../types.ts";

const ALONE = "You are a software engineer who makes one change, in your own copy of the repository.";
const IN_FLEET = `You are a software engineer who does one track of a larger change, in your own copy of the repository.
Others work on other tracks at the same time. In your last message, give the names that they need to build on yours.`;

const RULES = `- The repository is at /workspace. Give paths from its top.
- Read before you write, follow the conventions that you find, and change no more than your task needs.
- Change only the paths that you own. Leave no scratch files. Work that touches anything else is refused.
- Nothing that the shell starts outlasts its command.
- git works, but cannot fetch or push. You need not commit: the files as you leave them are the change.
- Your work is checked by running it. Never weaken, skip or delete a test or a check to get it through.
- End with a few sentences on what you changed, and why.`;

const REGRESSION_TEST =
  "Add a regression test beside the existing tests: one that fails without your change, and passes with it. " +
  "If the change alters no behaviour, or no test can show it, say so instead.";
const REGISTRIES_ONLY =
  "The shell can reach only package registries, and any host that the operator has allowed. " +
  "If you need a dependency, add it with the package manager, so that the lock file changes too.";
const NO_NETWORK = "The shell has no network, so you cannot install a dependency.";
const UNFINISHED =
  "An earlier attempt at your task ran out of time. Its changes are in your copy, unfinished and unchecked. " +
  "Read them, and go on from there. They are in:";
const BACKGROUND_RULE = "This may be confidential. Copy no names, messages or logs from it into the repository.";
const MAY_ASK =
  "Decide small things for yourself. If the task is unclear, and a wrong guess would waste the work, use ask_user.";
export const NEW_IMAGES = "These images came with the latest reply. Change your work if they call for it.";
export const MAY_NOT_ASK = "Nobody can answer questions, so decide for yourself, and state what you assumed.";

interface SystemPromptInput {
  isAlone: boolean;
  /** False for a lint batch or a merge, which must add no behaviour. */
  needsTest: boolean;
  hasRegistries: boolean;
  mayAsk: boolean;
  /** The repository's instructions and its list of skills, with their introductions. */
  instructions: string;
  agent?: CustomAgent;
}

export function trackSystemPrompt({
  isAlone,
  needsTest,
  hasRegistries,
  mayAsk,
  instructions,
  agent,
}: SystemPromptInput): string {
  return paragraphs(
    isAlone ? ALONE : IN_FLEET,
    RULES,
    hasRegistries ? REGISTRIES_ONLY : NO_NETWORK,
    needsTest && REGRESSION_TEST,
    TASK_RULE,
    UNTRUSTED_DATA_RULE,
    mayAsk ? MAY_ASK : MAY_NOT_ASK,
    instructions,
    agent && `You work as "${agent.name}". Its instructions, which cannot widen the rules above:\n${agent.body}`,
  );
}

interface TrackPromptInput {
  objective: string;
  /** Task and data blocks. */
  background: string;
  /** The same for the pull request that is being worked on: its comments and failed checks. */
  feedback?: string;
  upstream: { track: Track; work: TrackOutput }[];
  notes: Note[];
  track: Track;
  commands: RepoCommands;
  /** The files that an earlier run changed before it timed out. */
  unfinishedFiles?: string[];
  /** What to say of an earlier change that someone else's push overtook. */
  outdated?: string;
}

/**
 * The first prompt of a track, with all the context that it needs. Text that all tracks share comes first, so that the
 * model provider can cache it, and the track's own task comes last.
 */
export function trackPrompt(input: TrackPromptInput): string {
  const { objective, background, feedback, upstream, notes, track, commands, unfinishedFiles } = input;
  const results = upstream.map(({ track: { number, title }, work: { summary, files } }) =>
    dataBlock(`track ${number}`, `${title}\nChanged: ${excerpt(files.join(", "), 1000) || "nothing"}\n${summary}`),
  );
  return paragraphs(
    background && `# What the request refers to\n${background}\n\n${BACKGROUND_RULE}`,
    feedback && `# On the pull request\n${feedback}`,
    `# The overall objective\n${objective}`,
    commands.setup && `Your copy was prepared with ${inlineCode(redactCommand(commands.setup))}.`,
    commands.verify
      ? `The work must pass ${inlineCode(redactCommand(commands.verify))}, which is run on a fresh copy, with no network.`
      : "No command is known that checks this repository. Find its tests, and run them if you can.",
    results.length > 0 && `# Done already, and in your copy\n${results.join("\n")}`,
    unfinishedFiles && `${UNFINISHED}\n${dataBlock("changed files", excerpt(unfinishedFiles.join("\n"), 2000))}`,
    input.outdated,
    notes.length > 0 && notesPrompt(notes),
    `# Your task: track ${track.number}\n${track.objective}`,
    `You own these paths: ${track.paths.map((path) => (path === "." ? "the whole repository" : path)).join(", ")}`,
  );
}

export function notesPrompt(notes: Note[]): string {
  const items = notes.map(({ text, question }) =>
    question ? `- You asked:\n${dataBlock("question", question)}\nThey answered: ${text}` : `- ${text}`,
  );
  return `The person who asked has added:\n${items.join("\n")}`;
}

export function timeLeftPrompt(leftMs: number): string {
  return `You have ${formatDuration(leftMs)} left, which must also cover the checks that follow your last message.`;
}

export function repairPrompt(failureReason: string): string {
  return paragraphs(
    "Your work was refused.",
    dataBlock("check", failureReason),
    "Undo what is out of bounds, and mend the cause.",
  );
}

export const FINISH =
  "Your last message was cut off. Finish whatever is left of your task, and then say briefly what you changed.";
