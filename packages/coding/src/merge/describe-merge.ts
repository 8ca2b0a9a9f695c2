import { clip, count, inlineCode, type MergeConflict } from "@jumpseat/core";
import { closeCodeFences, paragraphs } from "@jumpseat/toolkit";
import type { FleetProgress } from "../progress.ts";

const MAX_LISTED = 20;
const KINDS: Record<MergeConflict["kind"], string> = {
  text: "changed on both sides",
  deleted_in_head: "deleted in the pull request, and changed in the base",
  deleted_in_base: "changed in the pull request, and deleted in the base",
  binary: "changed on both sides, and not mergeable as text",
  submodule: "a submodule that both sides changed",
  moved: "moved to different places, or a folder on one side",
};

export function listConflicts(conflicts: MergeConflict[], limit = MAX_LISTED): string {
  const lines = conflicts.slice(0, limit).map(({ path, kind }) => `- ${inlineCode(path)}: ${KINDS[kind]}`);
  return [...lines, ...(conflicts.length > limit ? [`- and ${conflicts.length - limit} more`] : [])].join("\n");
}

/** What became of the merge, in Markdown. Undefined if none was tried. */
export function describeMerge({ merge, target }: FleetProgress): string | undefined {
  const base = inlineCode(clip(target, 80));
  if (merge?.state === "unneeded") return `The branch already has every commit of ${base}.`;
  if (merge?.state === "left") return `⚠️ ${base} was not merged. ${closeCodeFences(clip(merge.reason ?? "", 2000))}`;
  if (merge?.state !== "pushed") return undefined;
  const { conflicts, commit = "", summary, otherFiles = [] } = merge;
  const merged = `Merged ${base} in ${inlineCode(commit.slice(0, 7))}`;
  const headline =
    conflicts.length > 0
      ? `${merged}, and resolved the conflicts in ${count(conflicts.length, "file")}:\n${listConflicts(conflicts)}`
      : `${merged}. No file was in conflict${otherFiles.length === 0 ? "" : ", but the checks needed a repair"}.`;
  const others = otherFiles.slice(0, MAX_LISTED).map((path) => inlineCode(path));
  if (otherFiles.length > MAX_LISTED) others.push(`and ${otherFiles.length - MAX_LISTED} more`);
  const beyond = others.length > 0 && `The merge commit also edits what was not in conflict: ${others.join(", ")}.`;
  return paragraphs(headline, beyond, summary && closeCodeFences(summary));
}

/** The value of `data.merge`. */
export function mergeData({ merge }: FleetProgress): object | undefined {
  return merge && { state: merge.state, commit: merge.commit ?? null, conflicts: merge.conflicts };
}
