import { formatRef, type ChatPost, type Ref } from "@jumpseat/core";
import { isOnlyMention, resolvedRefsIn, uniqueRefs } from "./mentions.ts";
import { repoCandidates } from "./repo-candidates.ts";
import type { Surroundings } from "./surroundings.ts";

/** A message longer than this, or one with a file, can be a report in its own right. */
const REMARK_CHARACTERS = 200;

/** What "this" or "it" means in a request. `files` are the request's own attachments. */
export type Subject = { kind: "issue"; ref: Ref } | { kind: "quoted" | "files" | "thread" };

/** The issues that one message points at. `isAbout` is false if it only mentions them on the way. */
interface Pointer {
  refs: Ref[];
  isAbout: boolean;
}

/**
 * A bug report that says "this may be related to #12" is not #12. So the subject is an issue only if the nearest
 * message is a run's result for it, or is little more than a link to it.
 */
export function subjectOf(around: Surroundings): Subject | undefined {
  const { quoted, hasFiles, posts } = around;
  if (hasFiles && quoted.length === 0) return { kind: "files" };
  const { refs, isAbout } = nearestPointer(around);
  const [ref, other] = refs;
  if (ref && !other && isAbout) return { kind: "issue", ref };
  if (quoted.length > 0) return { kind: "quoted" };
  return posts.length > 0 || ref ? { kind: "thread" } : undefined;
}

/** The issues that "it" may mean to a command that needs one. More than one means that it is unclear. */
export function issueCandidates(around: Surroundings): Ref[] {
  return nearestPointer(around).refs;
}

/** Every issue that the request and its surroundings mention, the most relevant first. */
export function mentionedRefs(around: Surroundings, posts: ChatPost[]): Ref[] {
  const { text, origin, quoted, memory, serverUrl } = around;
  const newestFirst = posts.toReversed();
  const [inRequest, inQuoted, inThread] = [around, { ...around, text: "" }, threadOnly(around)].map(
    (scope) => repoCandidates(scope)[0],
  );
  return uniqueRefs([
    ...resolvedRefsIn(text, inRequest, serverUrl),
    ...quoted.flatMap((message) => resolvedRefsIn(message.text, inQuoted, serverUrl)),
    ...(origin ? [origin] : []),
    ...issueCandidates({ ...around, posts }),
    ...memory.subjects,
    ...newestFirst.filter(({ own }) => !own).flatMap((post) => resolvedRefsIn(post.text, inThread, serverUrl)),
  ]);
}

function nearestPointer(around: Surroundings): Pointer {
  const { origin, posts, memory, serverUrl } = around;
  if (around.quoted.length > 0) return quotedPointer(around);
  if (origin) return { refs: [origin], isAbout: true };

  const [repo] = repoCandidates(threadOnly(around));
  // After a newer report that names no issue, "this" may mean that report.
  let hasNewerReport = false;
  for (const { own, text, attachments = [] } of posts.toReversed()) {
    const refs = resolvedRefsIn(text, repo, serverUrl);
    hasNewerReport ||= !own && refs.length === 0 && (text.length > REMARK_CHARACTERS || attachments.length > 0);
    if (refs.length === 0) continue;
    // A result also lists duplicates and related issues, so the record of its run says which one it is about.
    if (own && refs.some((ref) => includesRef(memory.subjects, ref))) break;
    if (own) return { refs: uniqueRefs([...memory.subjects, ...refs]), isAbout: false };
    const isAbout = isOnlyMention(text) || refs.every((ref) => includesRef(memory.subjects, ref));
    return { refs, isAbout: isAbout && !hasNewerReport };
  }
  return { refs: memory.subjects, isAbout: !hasNewerReport };
}

function quotedPointer(around: Surroundings): Pointer {
  const text = around.quoted.map((message) => message.text).join("\n\n");
  const [repo] = repoCandidates({ ...around, text: "" });
  const refs = resolvedRefsIn(text, repo, around.serverUrl);
  const summarized = refs.filter((ref) => includesRef(around.memory.subjects, ref));
  return summarized.length > 0 ? { refs: summarized, isAbout: true } : { refs, isAbout: isOnlyMention(text) };
}

/** A link in the request does not change what a bare number meant in an earlier message. */
function threadOnly(around: Surroundings): Surroundings {
  return { ...around, text: "", quoted: [] };
}

function includesRef(refs: Ref[], ref: Ref): boolean {
  return refs.map(formatRef).includes(formatRef(ref));
}
