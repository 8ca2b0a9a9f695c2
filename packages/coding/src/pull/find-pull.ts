/** Decides whether a `fix` or `fleet` is about a pull request, and not about an issue or the default branch. */
import {
  formatRef,
  hasCode,
  type LooseRef,
  JumpseatError,
  resolveRef,
  type Issue,
  type Ref,
  type TaskContext,
} from "@jumpseat/core";
import { refsIn, subjectOf } from "@jumpseat/toolkit";
import { parseGoal } from "../context/parse-goal.ts";
import type { NamedWork } from "../context/resolve-work.ts";

type FindPullPorts = Pick<TaskContext, "github" | "command">;

const PART_OF_PULL =
  /\b(?:ci|checks?|build|tests?|lint|conflicts?|comments?|feedback|reviews?|threads?|nits?|findings|pr|pull request)\b/i;
/** These mean the pull request that a thread is about. "The tests" and "the build" may well mean the default branch. */
const ONLY_OF_PULL =
  /\b(?:(?:failing|failed|red) (?:ci|checks?)|the ci|merge conflicts?|review (?:comments?|feedback|threads?)|(?:this|that|the) (?:pr|pull request))\b|^the (?:conflicts?|comments|feedback|checks)\W*$/i;
const BEFORE_PLACE = /\s(?:on|in|of|for)\s+(?:(?:the )?(?:pr|pull request) (?!\d))?(?=((?:pr |pull request )?\S+))/gi;
const COMPARISON = /\b(?:like|as|since|after|introduced|added)\b/i;
/** In "the bug in #63", a merged pull request is where the bug came from, and the fix needs a new one. */
const NAMES_ORIGIN = /^(?:please )?(?:the )?(?:bugs?|crash|error|problem|issues?) (?:in|from)\b/i;

/** The pull request that the command is to work on, in whatever state it is. Undefined if there is none. */
export async function findPull({ github, command }: FindPullPorts, work: NamedWork): Promise<Issue | undefined> {
  const refs = work.refs.length > 0 ? work.refs : impliedRefs(command.text, work);
  const named = await Promise.all(refs.map((ref) => github.issue(ref)));
  const isWanted = (issue: Issue): boolean => isOpen(issue) || (named.length === 1 && !NAMES_ORIGIN.test(command.text));
  const pull = named.find((issue) => issue.kind === "pull request" && isWanted(issue));
  if (!pull || named.length === 1) return pull;
  const name = formatRef(pull);
  throw new JumpseatError("usage", `${name} is a pull request, so it needs a command of its own: \`fix ${name}\`.`);
}

/** What a text that starts with no reference may be about: "the failing CI on #63", or the place where it was said. */
function impliedRefs(text: string, { around, repoName }: Pick<NamedWork, "around" | "repoName">): Ref[] {
  const { serverUrl, origin } = around;
  const place = placeIn(text, serverUrl);
  if (place && (repoName ?? place.repo?.includes("/"))) return [resolveRef(place, repoName, serverUrl)];
  if (origin) return origin.repo === repoName ? [origin] : [];
  const subject = ONLY_OF_PULL.test(firstLine(text)) ? subjectOf(around) : undefined;
  return subject?.kind === "issue" && subject.ref.repo === repoName ? [subject.ref] : [];
}

/** The reference in a phrase such as "the failing CI on #63". */
function placeIn(text: string, serverUrl: string): LooseRef | undefined {
  const line = firstLine(text);
  for (const { index, 1: words = "" } of line.matchAll(BEFORE_PLACE)) {
    const [ref] = refsIn(words);
    const before = line.slice(0, index);
    const isHere = ref && (!ref.host || ref.host === new URL(serverUrl).host);
    const isNamed = PART_OF_PULL.test(`${before} ${words}`) || /\/pull\/\d/.test(words);
    if (isHere && isNamed && !COMPARISON.test(before)) return ref;
  }
  return undefined;
}

function firstLine(text: string): string {
  return text.slice(0, 500).split("\n")[0] ?? "";
}

/** A reply in a fix's thread goes to that fix, even if it names another open pull request as the place to work. */
export async function refuseOtherPull(
  { github, settings: { serverUrl } }: Pick<TaskContext, "github" | "settings">,
  text: string,
  own: Ref,
): Promise<void> {
  const named = parseGoal(text).issues[0] ?? placeIn(text, serverUrl);
  if (!named || (named.host && named.host !== new URL(serverUrl).host)) return;
  const ref = resolveRef(named, own.repo, serverUrl);
  if (formatRef(ref).toLowerCase() === formatRef(own).toLowerCase()) return;
  const other = await github.issue(ref).catch((error: unknown) => {
    if (!hasCode(error, "not_found")) throw error;
  });
  if (other?.kind !== "pull request" || !isOpen(other)) return;
  const cause = `Replies here add to ${formatRef(own)}, so nothing was changed.`;
  throw new JumpseatError("conflict", `${cause} For ${formatRef(ref)}, give the command in a new thread.`);
}

function isOpen({ state }: Issue): boolean {
  return state === "open" || state === "draft";
}

/** A fleet always opens a pull request of its own. With `--branch`, its requester has said where that one starts. */
export async function refusePullRequest(context: FindPullPorts, work: NamedWork): Promise<void> {
  const pull = context.command.options.branch ? undefined : await findPull(context, work);
  if (!pull || !isOpen(pull)) return;
  const name = formatRef(pull);
  throw new JumpseatError(
    "usage",
    `${name} is a pull request, and a fleet would open another one. To add commits to it, use \`fix ${name}\`. ` +
      "For a separate pull request, name the branch to start from with `--branch`.",
  );
}
