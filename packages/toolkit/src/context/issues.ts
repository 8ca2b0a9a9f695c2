import { count, formatRef, toUserError, type Discussion, type Ref, type TaskContext } from "@jumpseat/core";
import { describeIssue } from "../prompts/describe-issue.ts";
import { BUDGETS } from "./budgets.ts";

type IssuePorts = Pick<TaskContext, "github" | "signal">;

interface Issues {
  discussions: Discussion[];
  texts: string[];
  /** What was left out, and why. */
  notes: string[];
}

/**
 * Reads the first `refs`, up to the budget, with the requester's rights. One that cannot be read is noted. An issue
 * for which `mustBePublic` is true is left out if its repository is private.
 */
export async function readIssues(ports: IssuePorts, refs: Ref[], mustBePublic: (ref: Ref) => boolean): Promise<Issues> {
  const results = await Promise.all(
    refs.slice(0, BUDGETS.issues).map((ref) => readIssue(ports, ref, mustBePublic(ref))),
  );
  const discussions = results.filter((result) => typeof result !== "string");
  const notes = results.filter((result) => typeof result === "string");
  const over = refs.length - results.length;
  return {
    discussions,
    texts: discussions.map((discussion, index) => describeIssue(discussion, index === 0 ? 1 : BUDGETS.otherIssueShare)),
    notes: over > 0 ? [...notes, `[${count(over, "more mentioned issue")} left out]`] : notes,
  };
}

/** Returns the discussion, or a note that says why it was not read. */
async function readIssue(
  { github, signal }: IssuePorts,
  ref: Ref,
  mustBePublic: boolean,
): Promise<Discussion | string> {
  const note = (reason: string): string => `[${formatRef(ref)} was not read. ${reason}]`;
  try {
    if (mustBePublic && (await github.repo(ref.repo)).private) {
      return note("The requester did not name it, and the result may be seen by people who cannot read it.");
    }
    return await github.discussion(ref);
  } catch (error) {
    if (signal.aborted) throw error;
    return note(toUserError(error).message);
  }
}
