import { formatRef, JumpseatError, type GitHub, type Issue, type Patch, type Ref } from "@jumpseat/core";
import { parseDiff, type FileDiff } from "./diff.ts";
import {
  classifyByGitAttributes,
  hasGeneratedHeader,
  HEADER_LINES,
  looksGenerated,
  type GeneratedKind,
} from "./generated.ts";

/** A file that the model was not shown. With `lines`, it was shown the rest. */
export interface UnreadFile {
  path: string;
  reason:
    GeneratedKind | "deleted" | "no text changes" | "too large for GitHub to show" | "past the limit" | "model failed";
  lines?: [first: number, last: number];
}

/** A pull request at one commit. */
export interface PullRequestChange {
  pull: Issue;
  commit: string;
  /** Those that are worth reading. */
  files: FileDiff[];
  skipped: UnreadFile[];
  /** GitHub lists no more files than it has listed here, so there may be others. */
  capped: boolean;
}

const MAX_LISTED_FILES = 3000;
/** A header that is outside the diff costs a request, so only the longest diffs are checked for one. */
const MAX_HEADER_CHECKS = 30;

export async function readChange(github: GitHub, ref: Ref): Promise<PullRequestChange> {
  const pull = await github.issue(ref);
  const name = formatRef(ref);
  if (pull.kind !== "pull request") {
    throw new JumpseatError("usage", `${name} is an issue, so it has no diff to review. Try \`triage ${name}\`.`);
  }
  const commit = await github.head(pull);
  const read = (path: string): Promise<string | undefined> => github.file(pull.repo, path, commit);
  const [patches, attributes = ""] = await Promise.all([github.patches(pull), read(".gitattributes")]);
  // GitHub lists the files of whichever commit is the head at that moment.
  if ((await github.head(pull)) !== commit) {
    throw new JumpseatError("conflict", `${name} got a new commit while its diff was being read. Ask again.`);
  }

  const verdicts = classifyByGitAttributes(
    attributes,
    patches.map(({ path }) => path),
  );
  const sorted = patches.map((patch): { file: FileDiff; reason?: UnreadFile["reason"] | false } => {
    const file = { path: patch.path, status: patch.status, lines: parseDiff(patch.diff ?? "") };
    const generated = verdicts.get(file.path) ?? looksGenerated(file);
    return { file, reason: generated ? generated : (unreadableReason(patch) ?? generated) };
  });
  const needHeaderCheck = sorted
    .filter(({ file, reason }) => reason === undefined && !showsHeader(file))
    .sort((a, b) => b.file.lines.length - a.file.lines.length)
    .slice(0, MAX_HEADER_CHECKS);
  await Promise.all(
    needHeaderCheck.map(async (entry) => {
      const top = (await read(entry.file.path))?.split("\n", HEADER_LINES) ?? [];
      if (hasGeneratedHeader(top)) entry.reason = "generated";
    }),
  );

  const files = sorted.flatMap(({ file, reason }) => (reason ? [] : file));
  const skipped = sorted.flatMap(({ file, reason }) => (reason ? { path: file.path, reason } : []));
  return { pull, commit, files, skipped, capped: patches.length >= MAX_LISTED_FILES };
}

function unreadableReason({ status, diff, additions, deletions }: Patch): UnreadFile["reason"] | undefined {
  if (status === "removed") return "deleted";
  if (diff) return undefined;
  return additions + deletions > 0 ? "too large for GitHub to show" : "no text changes";
}

function showsHeader({ status, lines }: FileDiff): boolean {
  return status === "added" || lines[HEADER_LINES]?.number === HEADER_LINES;
}
