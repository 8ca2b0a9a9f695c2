import { posix } from "node:path";
import { clip, inlineCode, redactCommand, type CommandSource, type RepoCommands } from "@jumpseat/core";
import { closeCodeFences, paragraphs } from "@jumpseat/toolkit";
import satisfies from "semver/functions/satisfies.js";
import validRange from "semver/ranges/valid.js";
import type { Discovery } from "./discover.ts";
import { detectedSetup, usableProjects, worksUninstalled } from "./resolve.ts";

const SOURCES: Record<CommandSource, string> = {
  settings: "from jumpseat.yml",
  setup_steps: "from copilot-setup-steps.yml",
  detected: "detected",
};
const MAX_COMMAND_SHOWN = 300;
const MAX_OUTPUT_SHOWN = 1000;

interface UsedCommand {
  /** Null for an operator's `setup`, which may hold a credential that cannot be recognized. */
  command: string | null;
  source: CommandSource;
}

export interface EnvironmentReport {
  markdown: string;
  /** True if `verify` leaves out a project, so that its passing does not verify the work. */
  isPartial: boolean;
  data: Record<"setup" | "verify" | "lint", UsedCommand | null> & { missingTools: string[]; notes: string[] };
}

/**
 * Says which commands were used and where they came from, and what stood in their way. `isVerifyQuoted` leaves the text
 * of `verify` out of the Markdown, for a report that has just quoted it.
 */
export function reportEnvironment(
  commands: RepoCommands,
  discovery?: Discovery,
  { isLint = false, isVerifyQuoted = false } = {},
): EnvironmentReport {
  const { sources = {} } = commands;
  const used = (source?: CommandSource, command?: string): UsedCommand | null =>
    source ? { command: command ? redactCommand(command) : null, source } : null;
  const shownSetup = {
    settings: undefined,
    setup_steps: discovery?.steps?.shown.join("; ").replaceAll("\n", "; "),
    detected: detectedSetup(usableProjects(discovery), false),
  };
  const all = {
    setup: used(sources.setup, sources.setup && shownSetup[sources.setup]),
    verify: used(sources.verify, commands.verify),
    lint: isLint ? used(sources.lint, commands.lint?.command) : null,
  };
  const listed = Object.entries(all).flatMap(([name, each]) => {
    const isQuoted = name === "verify" && isVerifyQuoted;
    const command = each?.command && !isQuoted ? `${inlineCode(clip(each.command, MAX_COMMAND_SHOWN))} ` : "";
    return each ? `${name} ${command}(${SOURCES[each.source]})` : [];
  });
  const notes = discovery ? notesOf(commands, discovery) : [];
  return {
    markdown: paragraphs(listed.length > 0 && `Commands: ${listed.join(", ")}.`, ...notes.map((note) => `⚠️ ${note}`)),
    isPartial: sources.verify === "detected" && discovery !== undefined && leavesOutTests(commands, discovery),
    data: { ...all, missingTools: discovery?.trial?.missingTools ?? [], notes },
  };
}

function leavesOutTests({ setup }: RepoCommands, discovery: Discovery): boolean {
  const usable = usableProjects(discovery);
  const isUninstalled = !setup && discovery.trial?.failures.detected !== undefined && !usable.every(worksUninstalled);
  return discovery.problems.length > 0 || isUninstalled || discovery.projects.some((each) => !usable.includes(each));
}

function notesOf({ sources = {} }: RepoCommands, discovery: Discovery): string[] {
  const { problems, steps, trial } = discovery;
  const { missingTools = [], failures = {} } = trial ?? {};
  const missing = missingTools.map(
    (tool) =>
      `${inlineCode(tool)} is missing from the sandbox. The operator can add its folder to this repository's \`path\` in jumpseat.yml.`,
  );
  return [
    ...missing,
    ...(sources.verify === "settings" ? [] : problems),
    ...(sources.setup === "settings" ? [] : (steps?.notes ?? [])),
    ...(failures.setup_steps
      ? [describeFailure("The steps of copilot-setup-steps.yml failed.", failures.setup_steps)]
      : []),
    ...(failures.detected ? [describeFailure("The detected install failed.", failures.detected)] : []),
    ...nodeMismatches(discovery),
  ];
}

/** Keeps the end of the error's output, and not its sentences, which quote a script that the reader never wrote. */
function describeFailure(summary: string, error: string): string {
  const [, fence, output = ""] = /^(`{3,})\n([^]*)\n\1$/m.exec(error) ?? [];
  const details = fence ? `${fence}\n${output.slice(-MAX_OUTPUT_SHOWN)}\n${fence}` : clip(error, MAX_OUTPUT_SHOWN);
  return `${summary} The operator can set \`setup\` in jumpseat.yml.\n${closeCodeFences(details)}`;
}

/** An alias such as `lts/*` is not a range, and is not compared. */
export function nodeMismatches({ projects, trial }: Discovery): string[] {
  const version = trial?.nodeVersion;
  const unmet = projects.flatMap(({ folder, node = {} }) =>
    Object.entries(node)
      .filter(([, range]) => version && validRange(range) && !satisfies(version, range, { includePrerelease: true }))
      .map(([file, range]) => `${inlineCode(posix.join(folder, file))} asks for ${inlineCode(clip(range, 60))}`),
  );
  const hint = "The operator can add another Node's folder to this repository's `path` in jumpseat.yml.";
  return unmet.length > 0 ? [`The commands ran on Node ${version ?? ""}, but ${unmet.join(" and ")}. ${hint}`] : [];
}
