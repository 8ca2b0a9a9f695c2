import { formatRef, type BaseCommit, type Checkout, type Issue } from "@jumpseat/core";
import {
  describeIssueAsTask,
  paragraphs,
  readRequestContext,
  rememberRepo,
  type RequestContextPorts,
} from "@jumpseat/toolkit";
import type { FleetProgress, ProgressPorts } from "../progress.ts";
import { checkoutBase, type CheckoutPorts } from "../start.ts";
import { saveBackground, type Background } from "./background.ts";
import type { NamedWork } from "./resolve-work.ts";

export type AssignmentPorts = CheckoutPorts & RequestContextPorts & ProgressPorts;

/** What a fleet or fix is to work on. */
interface Assignment extends Pick<FleetProgress, "issueNumbers" | "closes" | "hasPrivateContext"> {
  origin: BaseCommit;
  files: Checkout;
  /** The issues in the repository that it is to resolve. */
  issues: Issue[];
  background: Background;
}

/** Checks out the repository, reads the issues and their surroundings, and stores the background for the tracks. */
export async function readAssignment(context: AssignmentPorts, work: NamedWork): Promise<Assignment> {
  const { github } = context;
  const { goal, around, refs, repoName } = work;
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
