/**
 * Writes the commit messages and the pull request's explanation, in a session of its own that sees only the diff and
 * text that the pull request's readers may see. So a fix that read a private chat is explained without quoting it.
 */
import { count, inlineCode, type TaskContext } from "@jumpseat/core";
import { askForJson, paragraphs } from "@jumpseat/toolkit";
import { loadBackground } from "../context/background.ts";
import { applyAgentTitle } from "../context/titles.ts";
import { saveProgress, unpushedChanges, type FleetProgress, type UnpushedChange } from "../progress.ts";
import { toTitle } from "../start.ts";
import { withStep } from "../step.ts";
import { readPatches } from "../worktrees.ts";
import { composeMessage, fallbackSubject } from "./commit-message.ts";
import { detectStyle, UNKNOWN_STYLE, type CommitStyle } from "./commit-style.ts";
import { mayPublishSummaries, publicRequest } from "./public-text.ts";
import { findTemplate } from "./template-files.ts";
import { fillTemplate } from "./template.ts";
import {
  MAX_EXPLANATION,
  publishable,
  WRITER_SYSTEM,
  writerAnswerSchema,
  writerPrompt,
  type WriterAnswer,
  type WriterInput,
} from "./write-up-prompt.ts";

export type WriteUpPorts = Pick<
  TaskContext,
  "agent" | "command" | "emit" | "github" | "id" | "kv" | "log" | "request" | "signal" | "workspace"
>;

const MAX_FILES_NAMED = 10;

/**
 * Gives each unpushed change its message, and the pull request its text. Both are saved before anything is pushed, so
 * that a second attempt makes the same commits. Whatever cannot be read or written here has a fallback.
 */
export async function prepareWriteUp(context: WriteUpPorts, progress: FleetProgress): Promise<void> {
  const changes = unpushedChanges(progress);
  if (changes.every(({ work }) => work.message !== undefined) || progress.isPushing) return;
  const { isUntitled, writeUp: earlier, origin } = progress;
  if (isUntitled) applyAgentTitle(progress, (await loadBackground(context)).text);

  // A pull request that is open and has no write-up is a person's, or an earlier release's.
  const describes = earlier !== undefined || !progress.pull;
  const isFix = context.command.name === "fix";
  const [style = UNKNOWN_STYLE, template] = await Promise.all([
    optional(context, "read the log", () => readStyle(context, progress)),
    describes && !earlier
      ? optional(context, "read the pull request template", () => findTemplate(context, origin.repo, isFix))
      : earlier?.template,
  ]);
  const description = describes ? { earlier: earlier?.explanation, template } : undefined;
  const ask = (): Promise<WriterAnswer | undefined> =>
    optional(context, "write the commit messages", () => askWriter(context, progress, changes, { style, description }));
  // A lint fleet's titles and report say all there is to say.
  const answer = progress.lint ? undefined : await withStep(context, "Describing the change", ask);

  for (const change of changes) {
    const written = answer?.commits.find(({ track }) => track === change.track.number);
    change.work.message = composeMessage(written ?? { subject: fallbackSubject(change) }, style, change.work.files);
  }
  if (describes) {
    const title = composeMessage({ subject: answer?.title ?? progress.title }, style, filesOf(changes));
    // The title names the branch, which does not exist yet.
    if (isUntitled && answer?.title) progress.title = toTitle(title);
    const explanation = answer?.explanation?.trim() ? answer.explanation : undefined;
    progress.unpushedWriteUp = {
      title: earlier?.title ?? title,
      explanation: explanation ?? paragraphs(earlier?.explanation, fallbackExplanation(context, progress, changes)),
      template: template && fillTemplate(template, answer?.template ?? []),
    };
  }
  await saveProgress(context, progress);
}

const filesOf = (changes: UnpushedChange[]): string[] => [...new Set(changes.flatMap(({ work }) => work.files))];

async function readStyle({ github }: WriteUpPorts, { origin, target }: FleetProgress): Promise<CommitStyle> {
  return detectStyle((await github.commits(origin.repo.name, { ref: target, page: 1 })).commits);
}

async function askWriter(
  context: WriteUpPorts,
  progress: FleetProgress,
  unpushed: UnpushedChange[],
  rest: Pick<WriterInput, "style" | "description">,
): Promise<WriterAnswer> {
  const { agent, github } = context;
  const { origin, issueNumbers = [] } = progress;
  const [patches, issues, limit] = await Promise.all([
    readPatches(context, unpushed),
    Promise.all(issueNumbers.map((number) => github.issue({ repo: origin.repo.name, number }))),
    agent.requestLimit(),
  ]);
  const changes = unpushed.map(({ track, work }, at) => ({
    track: track.number,
    title: track.title,
    files: work.files,
    diff: Buffer.from(patches[at] ?? "", "base64").toString(),
    summary: mayPublishSummaries(context, progress) ? work.summary : undefined,
  }));
  const prompt = writerPrompt({ ...rest, request: publicRequest(context), issues, changes }, limit);
  return agent.turn({ system: WRITER_SYSTEM }, (session) => askForJson(session, prompt, writerAnswerSchema));
}

/** The agents' own summaries if they may be published, and otherwise the changed files. */
function fallbackExplanation(context: WriteUpPorts, progress: FleetProgress, changes: UnpushedChange[]): string {
  const usesSummaries = mayPublishSummaries(context, progress) && !progress.lint;
  const summaries = usesSummaries ? changes.map(({ work }) => work.summary) : [];
  const files = filesOf(changes);
  const share = Math.floor(MAX_EXPLANATION / changes.length);
  const named = files.slice(0, MAX_FILES_NAMED).map((path) => inlineCode(path));
  const others = files.length > named.length ? ` and ${count(files.length - named.length, "other file")}` : "";
  const what = progress.lint ? "Corrects lint problems in" : "Changes";
  return paragraphs(...summaries.map((text) => publishable(text, share))) || `${what} ${named.join(", ")}${others}.`;
}

/** The change is finished and verified by now, so only the end of the attempt may keep it from being pushed. */
async function optional<T>(
  { signal, log }: WriteUpPorts,
  what: string,
  work: () => Promise<T>,
): Promise<T | undefined> {
  try {
    return await work();
  } catch (err) {
    signal.throwIfAborted();
    log.warn({ err }, `could not ${what}`);
    return undefined;
  }
}
