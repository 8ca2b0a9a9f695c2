import { resolveRef, type LooseRef, type Ref } from "@jumpseat/core";
import { findRepo, readSurroundings, subjectOf, type FindPorts } from "@jumpseat/toolkit";
import { parseGoal, type Goal } from "./parse-goal.ts";

const MAX_ISSUES = 10;

/** What the text of a `fix` or `fleet` names, resolved against its surroundings without asking GitHub. */
export interface NamedWork {
  goal: Goal;
  around: Awaited<ReturnType<typeof readSurroundings>>;
  /** The issues or pull requests to work on. */
  refs: Ref[];
  repoName?: string;
}

/**
 * `exactRef` is the reference of a command that has no other text. Returns undefined if the text is a word such as
 * "this" and there is nothing that it could mean.
 */
export async function resolveWork(context: FindPorts, exactRef?: LooseRef): Promise<NamedWork | undefined> {
  const { command, settings } = context;
  const goal = parseGoal(command.text);
  const around = await readSurroundings(context);
  const subject = goal.isReference ? subjectOf(around) : undefined;
  if (goal.isReference && !subject) return undefined;

  const named: LooseRef[] = exactRef ? [exactRef] : subject?.kind === "issue" ? [subject.ref] : goal.issues;
  // A link to another site is only part of the description, unless it is all that the command has.
  const wanted = named.filter(({ host }) => exactRef ?? (!host || new URL(settings.serverUrl).host.endsWith(host)));
  const [first] = wanted;
  const isRepoNamed = first?.repo !== undefined && (exactRef !== undefined || !command.options.repo);
  const found = first?.repo?.includes("/") && isRepoNamed ? first.repo : await findRepo(context);
  const refs = wanted.slice(0, MAX_ISSUES).map((ref) => resolveRef(ref, found, settings.serverUrl));
  return { goal, around, refs, repoName: isRepoNamed ? refs[0]?.repo : found };
}
