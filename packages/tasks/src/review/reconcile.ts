/** Combines the findings of earlier reviews, those of this one and the second pass's verdicts. It does no I/O. */
import { findAnchor } from "./anchor.ts";
import type { PullRequestChange } from "./change.ts";
import { haveSimilarTitles, moveFinding, rankFindings, type ClosedFinding, type TrackedFinding } from "./findings.ts";
import type { ReviewMemory } from "./memory.ts";
import type { Verdict } from "./second-pass.ts";

/** Moves the findings of the last review to where their lines are now. At a new commit, none counts as checked. */
export function carryOver(change: PullRequestChange, { commit, findings }: ReviewMemory): TrackedFinding[] {
  return findings.map((remembered) => {
    const finding = { ...remembered, earlier: true };
    if (commit === change.commit) return finding;
    const place = findAnchor(change.files, finding.path, finding.anchor);
    const moved = place && moveFinding(change, finding, place);
    return { ...(moved ?? { ...finding, outdated: true, suggestion: undefined }), unchecked: true };
  });
}

/** Adds new findings, all unchecked. One that repeats an earlier finding replaces it, under the earlier id. */
export function mergeFindings(earlier: TrackedFinding[], found: TrackedFinding[]): TrackedFinding[] {
  const unmatched = new Set(earlier);
  const merged = found.map((finding) => {
    const same = [...unmatched].find(
      ({ path, line, title, outdated }) =>
        path === finding.path &&
        (outdated === true || line === finding.line) &&
        haveSimilarTitles(title, finding.title),
    );
    if (same) unmatched.delete(same);
    return { ...finding, ...(same && { id: same.id, earlier: true }), unchecked: true };
  });
  return rankFindings([...unmatched, ...merged]);
}

/** Applies the verdicts. A finding without one stays open as it is. */
export function applyVerdicts(
  change: PullRequestChange,
  findings: TrackedFinding[],
  verdicts: Verdict[],
): Pick<ReviewMemory, "findings" | "fixed" | "refuted"> {
  const verdictOn = new Map(verdicts.map((verdict) => [verdict.id, verdict]));
  const open = new Map<string, TrackedFinding>();
  const closed = { fixed: new Array<ClosedFinding>(), refuted: new Array<ClosedFinding>() };
  for (const finding of findings) {
    const { id, path, line, title, url } = finding;
    const given = verdictOn.get(id);
    if (given?.verdict === "fixed" || given?.verdict === "refuted")
      closed[given.verdict].push({ id, path, line, title, url, reason: given.reason ?? "" });
    else open.set(id, given?.verdict === "stands" ? confirm(change, finding, given) : finding);
  }

  for (const { id, verdict, of = "" } of verdicts) {
    const repeat = open.get(id);
    if (verdict !== "duplicate" || !repeat || repeat.earlier) continue;
    const original = open.get(of);
    const wasFixed = closed.fixed.some((finding) => finding.id === of);
    if (!original?.earlier && !wasFixed) continue;
    open.delete(id);
    // The fault has just been seen again, so it is not fixed, and this is where it is now.
    closed.fixed = closed.fixed.filter((finding) => finding.id !== of);
    if (!original || original.outdated)
      open.set(of, {
        ...repeat,
        id: of,
        earlier: true,
        unchecked: original ? original.unchecked : true,
        suggestion: undefined,
      });
  }
  return { findings: rankFindings([...open.values()]), ...closed };
}

function confirm(
  change: PullRequestChange,
  finding: TrackedFinding,
  { path = finding.path, line, suggestion_ok }: Verdict,
): TrackedFinding {
  const moved = finding.outdated && line !== undefined ? moveFinding(change, finding, { path, line }) : undefined;
  const placed = moved ?? finding;
  return {
    ...placed,
    seenAt: change.commit,
    unchecked: undefined,
    suggestion: suggestion_ok ? placed.suggestion : undefined,
  };
}
