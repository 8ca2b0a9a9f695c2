import {
  formatRef,
  JumpseatError,
  looksLikeRefs,
  parseOneRef,
  type LooseRef,
  type Outcome,
  type Task,
  type TaskContext,
} from "@jumpseat/core";
import { describeIssue } from "../shared/describe-issue.ts";
import { paragraphs } from "../shared/prompt.ts";
import { resolve } from "../shared/repos.ts";
import { decide, present, type Standing } from "./approval.ts";
import { begin, headline, listen, survey } from "./begin.ts";
import { launch } from "./launch.ts";
import { progressOf, type Progress } from "./progress.ts";
import type { Track } from "./types.ts";

interface State extends Standing {
  /** It has a pull request, and takes follow-ups. Otherwise it waits for approval. */
  published?: boolean;
}

export const fix: Task<State> = {
  name: "fix",
  forms: [["<ref or text>", "One agent, ending in one verified draft pull request. A reply adds a commit to it"]],
  examples: ["fix #123", "fix the typo in the README's install section"],
  options: ["repo", "branch", "model", "yes", "plan", "private"],
  lane: "long",
  public: true,
  takesSubject: true,
  takes: "prose",
  check: refIn,

  async run(context) {
    const { emit, shelf, id, command, request } = context;
    emit({ type: "stoppable" });
    const progress = (await shelf.get(progressOf(id))) ?? (await planFix(context));
    await listen(context);
    // A sentence in a thread that happens to start with "fix" was perhaps no command, so it asks first.
    const asks = command.options.plan ?? (request.overheard && !command.options.yes);
    return asks && !progress.approved ? present(context, progress, 0) : fly(context, progress, 0);
  },

  async resume(context, state, input) {
    const progress = await context.shelf.get(progressOf(context.id));
    if (!progress) throw new JumpseatError("not_found", "This fix has expired. Give its command again.");
    if (!state.published) {
      const outcome = await decide(context, progress, state, input, (text) =>
        Promise.resolve({ ...progress, notes: [...progress.notes, { text }] }),
      );
      return outcome.status === "waiting" ? outcome : listening(context, outcome, state.reply + 2);
    }
    if (input.type !== "message") return { state };
    return fly(context, withFollowUp(context, progress, input.text), state.reply + 1);
  },
};

function refIn(text: string): LooseRef | undefined {
  if (text && !(/\d/.test(text) && looksLikeRefs(text))) return undefined;
  return parseOneRef(text, "fix #123", "`fix` takes one issue. For several, use `fleet`.");
}

async function planFix(context: TaskContext): Promise<Progress> {
  const { command, github, request } = context;
  const typed = refIn(command.text);
  const ref = typed ? await resolve(context, typed) : request.subject;
  const [{ origin }, discussion] = await Promise.all([survey(context, ref?.repo), ref && github.discussion(ref)]);
  const issue = typed && discussion?.issue;
  const task = issue ? `Fix ${formatRef(issue)}, and cover it with a test where you can.` : `Fix: ${command.text}`;
  const title = headline(issue ? `Fix: ${issue.title}` : `Fix ${command.text}`);
  const objective = paragraphs(task, discussion && describeIssue(discussion));
  const plan = { objective, tracks: [wholeRepo(1, title, task)], remarks: [] };
  return { ...begin(origin, title, plan), closes: issue?.kind === "issue" ? issue.number : undefined };
}

async function fly(context: TaskContext, progress: Progress, reply: number): Promise<Outcome<State>> {
  return listening(context, await launch(context, { ...progress, approved: true }, reply), reply + 1);
}

async function listening({ shelf, id }: TaskContext, outcome: Outcome, reply: number): Promise<Outcome<State>> {
  const { pull } = (await shelf.get(progressOf(id))) ?? {};
  return { ...outcome, state: pull && { reply, published: true } };
}

function withFollowUp({ askedAt }: TaskContext, progress: Progress, text: string): Progress {
  const { plan } = progress;
  // An earlier attempt has added it.
  if (progress.followedUpAt === askedAt) return progress;
  const passed = plan.tracks.map(({ number }) => number).filter((number) => progress.results[number]?.work);
  const track = { ...wholeRepo(plan.tracks.length + 1, headline(text), text), after: passed };
  const tracks = [...plan.tracks, track];
  return { ...progress, plan: { ...plan, tracks }, from: track.number, followedUpAt: askedAt };
}

function wholeRepo(number: number, title: string, objective: string): Track {
  return { number, title, objective, paths: ["."], after: [] };
}
