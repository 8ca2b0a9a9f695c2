import { formatRef, type ChatPost, type Discussion, type Ref, type TaskContext } from "@jumpseat/core";
import { dataBlock, paragraphs } from "../prompts/text.ts";
import { BUDGETS } from "./budgets.ts";
import { describeQuoted, describeThread } from "./describe-thread.ts";
import { readFiles, type Image } from "./files.ts";
import { readIssues } from "./issues.ts";
import { resolvedRefsIn, uniqueRefs } from "./mentions.ts";
import { repoCandidates } from "./repo-candidates.ts";
import { describeRequester } from "./requester.ts";
import { mentionedRefs, subjectOf, type Subject } from "./subject.ts";
import { readSurroundings, type Surroundings, type SurroundingsPorts } from "./surroundings.ts";

export type RequestContextPorts = SurroundingsPorts & Pick<TaskContext, "github" | "account">;

/** What a request is about. It is untrusted data for a prompt, and must never be copied into a commit or a pull request. */
export interface RequestContext {
  /** Data blocks, ready for a prompt. Empty if the request has no surroundings. */
  text: string;
  images: Image[];
  /** The issues and pull requests that are mentioned anywhere, the most relevant first. */
  refs: Ref[];
  /** Those of `refs` that were read. They are in `text` already. */
  discussions: Discussion[];
  /** What "this" or "it" means. Undefined if there is nothing that it could mean. */
  subject?: Subject;
}

interface ContextOptions {
  /** The repository that the task has settled on, which a bare `#12` then belongs to. */
  repo?: string;
  /** The result is published in `repo`, so other private repositories are read only if the requester names them. */
  publishes?: boolean;
  /** Issues that the model is given in another way, as `owner/repo#1`. They are not read. */
  knownRefs?: string[];
  /** For a conversation, whose session knows the requester and the earlier messages: the messages that are new to it. */
  newPosts?: ChatPost[];
  threadCharacters?: number;
}

/** Reads everything that a request may refer to, within `BUDGETS` and with the requester's rights. */
export async function readRequestContext(
  ports: RequestContextPorts,
  options: ContextOptions = {},
): Promise<RequestContext> {
  const surroundings = await readSurroundings(ports);
  const around = { ...surroundings, fixedRepo: options.repo ?? surroundings.fixedRepo };
  const { quoted, serverUrl } = around;
  const { newPosts, knownRefs = [], threadCharacters = BUDGETS.threadCharacters } = options;
  const posts = newPosts ?? around.posts;

  const earlierFiles = [...quoted, ...posts.toReversed()].flatMap(({ attachments = [] }) => attachments);
  const files = await readFiles(ports, earlierFiles);
  // A bare number in a log is rarely an issue, so in files only links and full references count.
  const inFiles = files.texts.flatMap((text) => resolvedRefsIn(text, undefined, serverUrl));
  const refs = uniqueRefs([...mentionedRefs(around, posts), ...inFiles]);
  const unread = refs.filter((ref) => !knownRefs.includes(formatRef(ref)));
  const issues = await readIssues(ports, unread, publicOnlyRule(ports, around, options));

  const notes = [...issues.notes, ...files.notes];
  if (around.threadFailure) notes.push(`[The thread was not read. ${around.threadFailure}]`);
  const blocks = paragraphs(
    ...issues.texts,
    posts.length > 0 && describeThread(posts, threadCharacters),
    quoted.length > 0 && describeQuoted(quoted),
    ...files.texts,
    notes.length > 0 && dataBlock("left out", notes.join("\n")),
  );
  const text = paragraphs(blocks && !newPosts && dataBlock("requester", await describeRequester(ports)), blocks);
  return { text, images: files.images, refs, discussions: issues.discussions, subject: subjectOf(around) };
}

/**
 * Anyone in a thread can mention a private issue. That must not make the requester's rights carry it into a channel
 * shared with another organization, or into another repository's pull request.
 */
function publicOnlyRule(
  { request, command }: RequestContextPorts,
  around: Surroundings,
  { publishes }: ContextOptions,
): (ref: Ref) => boolean {
  const [repo] = repoCandidates(around);
  const named = resolvedRefsIn(around.text, repo, around.serverUrl).map(formatRef);
  const shown = [...named, ...around.memory.subjects.map(formatRef)];
  const isShared = Boolean(request.external) && !command.options.private;
  return (ref) =>
    (isShared && !shown.includes(formatRef(ref))) ||
    (Boolean(publishes) && ref.repo !== repo && !named.includes(formatRef(ref)));
}
