/** Decides which conflicts an agent can resolve, and whether it has. */
import { inlineCode, JumpseatError, type Changes, type Files, type MergeConflict } from "@jumpseat/core";
import { isLockFile } from "../checks/manifests.ts";
import { WORKFLOW } from "../checks/validate-patch.ts";
import type { PendingMerge } from "./types.ts";

const MAX_FILE_BYTES = 64 * 1024 * 1024;
const MAX_LISTED = 20;
const MARKERS = [/^[ \t]*<{7}(?!<)/gm, /^[ \t]*\|{7}(?!\|)/gm, /^[ \t]*={7}\s*?$/gm, /^[ \t]*>{7}(?!>)/gm];

/**
 * An agent sees only one side of a binary file or a submodule, so keeping that would silently drop the other's change.
 * A lock file is the exception, because it can be generated again. And no agent may edit a workflow.
 */
export function needsPerson({ path, kind }: MergeConflict): boolean {
  return kind === "submodule" || (kind === "binary" && !isLockFile(path)) || WORKFLOW.test(path);
}

/**
 * Whether `resolved` keeps any marker that the merge of the commit `base` put into `conflicted`. Markers are counted,
 * because a heading's underline or a test's fixture looks the same.
 */
export function keepsMarkers(conflicted: string, resolved: string, base: string): boolean {
  const closing = `>>>>>>> ${base}`;
  if (resolved.includes(closing)) return true;
  const hunks = conflicted.split(closing).length - 1;
  const countIn = (text: string, marker: RegExp): number => text.match(marker)?.length ?? 0;
  return hunks > 0 && MARKERS.some((each) => countIn(resolved, each) > Math.max(0, countIn(conflicted, each) - hunks));
}

/** Reads the files as git left them, and returns a check of a resolution. That gives the reason why it is refused. */
export async function resolutionCheck(
  merged: Files,
  { base, conflicts }: PendingMerge,
): Promise<(resolved: Files, changes: Changes) => Promise<string | undefined>> {
  const before = await readTexts(
    merged,
    conflicts.map(({ path }) => path),
  );
  return async (resolved, changes) => {
    const changed = changes.files.map(({ path }) => path);
    const after = await readTexts(resolved, [...before.keys(), ...changed]);
    const problems = [...after].flatMap(([path, text]) => {
      const { kind } = conflicts.find((conflict) => conflict.path === path) ?? {};
      const name = `- ${inlineCode(path)}`;
      if (keepsMarkers(before.get(path) ?? "", text, base.commit)) return `${name} still has conflict markers.`;
      if (kind === "binary" && !changed.includes(path)) return `${name} lacks the base's changes. Generate it again.`;
      const isRenamedByGit = kind === "moved" && (path.endsWith("~HEAD") || path.endsWith(`~${base.commit}`));
      return isRenamedByGit ? `${name} still has the temporary name that git gave it.` : [];
    });
    return problems.length > 0 ? ["Conflicts remain.", ...problems.slice(0, MAX_LISTED)].join("\n") : undefined;
  };
}

/** The bytes of each path that exists, as text. What cannot be read, such as a symlink, is empty. */
async function readTexts(files: Files, paths: string[]): Promise<Map<string, string>> {
  const texts = new Map<string, string>();
  for (const path of new Set(paths)) {
    try {
      texts.set(path, Buffer.from((await files.read(path, MAX_FILE_BYTES)).bytes).toString("latin1"));
    } catch (error) {
      if (!(error instanceof JumpseatError)) throw error;
      if (error.code !== "not_found") texts.set(path, "");
    }
  }
  return texts;
}
