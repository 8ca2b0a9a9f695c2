import { formatRef, JumpseatError, type GitHub, type Issue, type Patch, type Ref } from "@jumpseat/core";
import { parseDiff, type FileDiff } from "./diff.ts";
import {
  classifyByGitAttributes,
  hasGeneratedHeader,
  HEADER_LINES,
  looksGenerated,
  type GeneratedKind,
} from "./generated.ts";

/** A file that the model was not shown. If `lines` is set, only that range was left out. */
export interface UnreadFile {
  path: string;
  reason:
    | GeneratedKind
    | "deleted"
    | "no text changes"
    | "too large for GitHub to show"
    | "past the limit"
    | "model failed"
    | "shortened to fit the model";
  lines?: [first: number, last: number];
}

/** A pull request at one commit. */
export interface PullRequestChange {
  pull: Issue;
  commit: string;
  /** The branch that it is to be merged into. */
  base: string;
  /** The files to review. */
  files: FileDiff[];
  skipped: UnreadFile[];
  /** True if the file list reached GitHub's limit, so the pull request may change more files. */
  capped: boolean;
}

const MAX_LISTED_FILES = 3000;
/**
 * Looking for a "generated" header outside the diff costs one request per file, so only the longest diffs are checked.
 */
const MAX_HEADER_CHECKS = 30;

/** Fetches a pull request's diff, and separates the files to review from generated, deleted and unreadable ones. */
export async function readChange(github: GitHub, ref: Ref): Promise<PullRequestChange> {
  const pull = await github.issue(ref);
  const name = formatRef(ref);
  if (pull.kind !== "pull request") {
    throw new JumpseatError("usage", `${name} is an issue, so it has no diff to review. Try \`triage ${name}\`.`);
  }
  const { commit, base } = await github.headAndBase(pull);
  const read = (path: string): Promise<string | undefined> => github.file(pull.repo, path, commit);
  const [patches, attributes = ""] = await Promise.all([github.patches(pull), read(".gitattributes")]);
  // GitHub lists the files of the current head, so after a push the patches may not belong to `commit`.
  if ((await github.head(pull)) !== commit) {
    throw new JumpseatError("conflict", `${name} got a new commit while its diff was being read. Ask again.`);
  }

  const declared = classifyByGitAttributes(
    attributes,
    patches.map(({ path }) => path),
  );
  // `reason` is false if `.gitattributes` says that the file is not generated, and undefined if that is still unknown.
  const classified = patches.map((patch): { file: FileDiff; reason?: UnreadFile["reason"] | false } => {
    const file = { path: patch.path, status: patch.status, lines: parseDiff(patch.diff ?? "") };
    const generated = declared.get(file.path) ?? looksGenerated(file);
    return { file, reason: generated ? generated : (unreadableReason(patch) ?? generated) };
  });
  const needHeaderCheck = classified
    .filter(({ file, reason }) => reason === undefined && !showsHeader(file))
    .sort((a, b) => b.file.lines.length - a.file.lines.length)
    .slice(0, MAX_HEADER_CHECKS);
  await Promise.all(
    needHeaderCheck.map(async (entry) => {
      const top = (await read(entry.file.path))?.split("\n", HEADER_LINES) ?? [];
      if (hasGeneratedHeader(top)) entry.reason = "generated";
    }),
  );

  const files = classified.flatMap(({ file, reason }) => (reason ? [] : file));
  const skipped = classified.flatMap(({ file, reason }) => (reason ? { path: file.path, reason } : []));
  return { pull, commit, base, files, skipped, capped: patches.length >= MAX_LISTED_FILES };
}

function unreadableReason({ status, diff, additions, deletions }: Patch): UnreadFile["reason"] | undefined {
  if (status === "removed") return "deleted";
  if (diff) return undefined;
  return additions + deletions > 0 ? "too large for GitHub to show" : "no text changes";
}

/** Whether the diff includes the first lines of the file, where a "generated" header would be. */
function showsHeader({ status, lines }: FileDiff): boolean {
  return status === "added" || lines[HEADER_LINES]?.number === HEADER_LINES;
}
