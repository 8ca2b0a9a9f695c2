import { formatRef, resolveRef, type BaseCommit, type Checkout, type Issue, type LooseRef } from "@jumpseat/core";
import {
  describeIssueAsTask,
  findRepo,
  paragraphs,
  readRequestContext,
  readSurroundings,
  rememberRepo,
  subjectOf,
  type RequestContextPorts,
} from "@jumpseat/toolkit";
import type { FleetProgress, ProgressPorts } from "../progress.ts";
import { checkoutBase, type CheckoutPorts } from "../start.ts";
import { saveBackground, type Background } from "./background.ts";
import { parseGoal } from "./parse-goal.ts";

const MAX_ISSUES = 10;

export type AssignmentPorts = CheckoutPorts & RequestContextPorts & ProgressPorts;

/** What a fleet or fix is to work on. */
interface Assignment extends Pick<FleetProgress, "issueNumbers" | "closes" | "hasPrivateContext"> {
  origin: BaseCommit;
  files: Checkout;
  /** The issues in the repository that it is to resolve. */
  issues: Issue[];
  background: Background;
}

/**
 * Resolves the command's text against its surroundings, checks out the repository, and stores the background for the
 * tracks. `exactRef` is the issue of a command that has no other text. Returns undefined if the text is a word such as
 * "this" and there is nothing that it could mean.
 */
export async function readAssignment(context: AssignmentPorts, exactRef?: LooseRef): Promise<Assignment | undefined> {
  const { command, github, settings } = context;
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
  const repoName = isRepoNamed ? refs[0]?.repo : found;

  // The checkout comes first and alone: if a read failed beside it, the run would end and leave its folder behind.
  const { origin, files } = await checkoutBase(context, repoName);
  const [discussions, read] = await Promise.all([
    Promise.all(refs.map((ref) => github.discussion(ref))),
    readRequestContext(context, { repo: repoName, publishes: true, knownRefs: refs.map(formatRef) }),
  ]);
  const described = discussions.map((discussion) =>
    describeIssueAsTask(discussion, origin.repo.name, 1 / discussions.length),
  );
  const background = { text: paragraphs(...described, read.text), images: read.images };
  await Promise.all([saveBackground(context, background), rememberRepo(context, origin.repo.name)]);

  const isInRepo = ({ repo }: Issue): boolean => repo.toLowerCase() === origin.repo.name.toLowerCase();
  const issues = discussions.map(({ issue }) => issue).filter(isInRepo);
  const issueNumbers = issues.filter(({ kind }) => kind === "issue").map(({ number }) => number);
  const closes = goal.keepsOpen ? [] : issueNumbers;
  const hasChat = around.posts.length > 0 || around.quoted.length > 0 || around.hasFiles;
  const hasPrivateContext = hasChat || ![...discussions, ...read.discussions].every(({ issue }) => isInRepo(issue));
  return {
    origin,
    files,
    issues,
    issueNumbers,
    background,
    hasPrivateContext,
    closes: closes.length > 1 ? closes : closes[0],
  };
}
