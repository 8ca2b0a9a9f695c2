import {
  clip,
  count,
  JumpseatError,
  tool,
  type Commit,
  type Release,
  type TaskContext,
  type Tool,
} from "@jumpseat/core";
import { dataBlock, excerpt, paragraphs, takeWithinLimit } from "@jumpseat/toolkit";
import { z } from "zod";
import { lineArgument, repoArgument, resolveMe, resolversFor } from "./arguments.ts";

const MAX_RELEASES = 10;
const MAX_NOTES_CHARACTERS = 12_000;
const MAX_RELEASES_CHARACTERS = 30_000;

const text = lineArgument(250).optional();
const time = z
  .union([z.iso.date(), z.iso.datetime({ offset: true })])
  .optional()
  .describe("A date such as 2025-03-01, which means midnight UTC at its start, or a time in ISO 8601.");

/** Agent tools that read a repository's code and history from GitHub, with no checkout. */
export function repositoryTools({ github }: Pick<TaskContext, "github">, current: string | undefined): Tool[] {
  const { repoOf } = resolversFor(current);
  return [
    tool({
      name: "search_code",
      description:
        "Searches GitHub's index of a repository's default branch for words, with qualifiers such as path:src or " +
        "language:go. It takes no regular expressions. For the current repository, search_files is more exact.",
      parameters: z.object({ query: lineArgument(200), repo: repoArgument }),
      label: ({ query }) => `Searching code for ${query}`,
      async run({ query, repo }) {
        const { files, partial } = await github.searchCode(repoOf(repo), query);
        const texts = files.map(({ path, fragments }) =>
          [path, ...fragments.slice(0, 3).map((each) => clip(each, 500))].join("\n"),
        );
        return paragraphs(
          files.length > 0
            ? dataBlock("code search results", texts.join("\n\n"))
            : "Nothing was found. GitHub's index can lack recent commits, large files and whole repositories.",
          partial && "Other files may match too. Narrow the query.",
        );
      },
    }),
    tool({
      name: "list_commits",
      description:
        "Lists commits, newest first. With `base`, lists what `ref` adds to it, as between two releases, oldest first.",
      parameters: z.object({
        ref: text.describe("A branch, tag or commit. The default branch if left out."),
        base: text.describe("An earlier tag, branch or commit. It cannot be combined with the filters."),
        path: text.describe("Only commits that change this file or folder."),
        author: text.describe("A GitHub username, or @me for the person."),
        since: time,
        until: time,
        page: z.int().min(1).default(1),
        repo: repoArgument,
      }),
      label: () => "Listing commits",
      async run({ repo, author, since, until, ...query }) {
        if (query.base && (query.path ?? author ?? since ?? until)) {
          throw new JumpseatError("usage", "`base` cannot be combined with `path`, `author`, `since` or `until`.");
        }
        const { commits, hasMore } = await github.commits(repoOf(repo), {
          ...query,
          author: author && (await resolveMe(github, author)).replace(/^@/, ""),
          since: since && toUtc(since),
          until: until && toUtc(until),
        });
        return paragraphs(
          dataBlock("commits", commits.map(describeCommit).join("\n") || "There are none."),
          hasMore && `There are more: use page ${query.page + 1}.`,
        );
      },
    }),
    tool({
      name: "list_releases",
      description:
        "Lists published releases with their notes, newest first. Where the notes say too little, " +
        "list_commits with the tag before as `base` shows what a release changed.",
      parameters: z.object({
        skip: z.int().min(0).default(0).describe("How many releases to pass over."),
        repo: repoArgument,
      }),
      label: () => "Listing releases",
      async run({ skip, repo }) {
        const releases = (await github.releases(repoOf(repo), skip + MAX_RELEASES)).slice(skip);
        if (releases.length === 0) return skip > 0 ? "No more can be listed." : "No release has been published.";
        const shown = takeWithinLimit(releases.slice(0, MAX_RELEASES).map(describeRelease), MAX_RELEASES_CHARACTERS);
        const rest = releases.length - shown.length;
        return paragraphs(
          dataBlock("releases", shown.join("\n\n")),
          rest > 0 && `At least ${count(rest, "release")} more: use skip ${skip + shown.length}.`,
        );
      },
    }),
  ];
}

/** GitHub documents only the form `2025-03-01T00:00:00Z`. */
function toUtc(time: string): string {
  return `${new Date(time).toISOString().slice(0, 19)}Z`;
}

function describeCommit({ sha, date, author, message }: Commit): string {
  return `${sha.slice(0, 10)} ${date} ${clip(author, 60)}: ${clip(message.split("\n", 1)[0] ?? "", 200)}`;
}

function describeRelease({ tag, name, url, publishedAt, prerelease, notes }: Release): string {
  const title = name && name !== tag ? ` "${clip(name, 200)}"` : "";
  const heading = `${prerelease ? "Pre-release" : "Release"} ${tag}${title}, published ${publishedAt}, ${url}`;
  return `${heading}\n${excerpt(notes, MAX_NOTES_CHARACTERS) || "(No notes.)"}`;
}
