import { matchesRepo } from "@jumpseat/core";
import { refsIn, reposIn } from "./mentions.ts";
import type { Surroundings } from "./surroundings.ts";

/**
 * The repositories that a request may mean, the likeliest first. More than one means that it is unclear. The nearest
 * source that names any decides: the request, the quoted messages, the thread with its earlier runs, then the default.
 */
export function repoCandidates(around: Surroundings): string[] {
  const { text, quoted, fixedRepo } = around;
  if (fixedRepo) return [fixedRepo];
  const ofThread = threadRepos(around);
  const ofQuoted = linkedRepos(around, textsOf(quoted), ofThread);
  return linkedRepos(around, [text], ofQuoted);
}

function threadRepos(around: Surroundings): string[] {
  const { posts, memory, defaultRepo } = around;
  // An earlier run has settled the repository, so only links that were posted after the bot's last message reopen it.
  const since = memory.repo ? posts.findLastIndex(({ own }) => own) + 1 : 0;
  const texts = textsOf(posts.slice(since).filter(({ own }) => !own)).reverse();
  const fallback = [memory.repo ?? defaultRepo ?? []].flat();
  return [...new Set([...linkedRepos(around, texts, fallback), ...(memory.repo ? fallback : [])])];
}

/** The repositories that `texts` link to. `fallback` applies when they link to none, and when the links may be asides. */
function linkedRepos(around: Surroundings, texts: string[], fallback: string[]): string[] {
  const linked = texts.flatMap((text) => reposIn(text, around.serverUrl));
  const ownLinked = linked.filter((repo) => isOwnRepo(around, repo));
  // In "#12 looks like acme/api#7", the bare number shows that the writer has another repository in mind.
  const isComparison = texts.some(
    (text) => reposIn(text, around.serverUrl).length > 0 && refsIn(text).some(({ repo }) => !repo),
  );
  if (ownLinked.length === 0) return [...new Set([...fallback, ...linked])];
  return [...new Set([...(isComparison ? fallback : []), ...ownLinked])];
}

/** A link to someone else's repository usually points at a dependency, not at the code to work on. */
function isOwnRepo({ defaultRepo, listedRepos, memory }: Surroundings, repo: string): boolean {
  const owners = [defaultRepo, memory.repo].flatMap((known) => known?.replace(/[^/]+$/, "*") ?? []);
  return matchesRepo(repo, [...owners, ...listedRepos]);
}

function textsOf(messages: { text: string }[]): string[] {
  return messages.map(({ text }) => text);
}
