import { codeBlock, count, formatRef, sha256, tool, type TaskContext, type Tool } from "@jumpseat/core";
import { dataBlock, describeIssue, excerpt, listIssues, paragraphs, takeWithinLimit } from "@jumpseat/toolkit";
import { z } from "zod";
import { refArguments, repoArgument, resolveMe, resolversFor } from "./arguments.ts";

/** As many results as one search returns. */
const FULL_PAGE = 20;

/**
 * Agent tools for issues and pull requests, using the requester's GitHub permissions. Only `add_comment` writes, and it
 * needs approval. `current` is the repository to use when a call names none.
 */
export function issueTools({ github, id }: Pick<TaskContext, "github" | "id">, current: string | undefined): Tool[] {
  const { repoOf, refOf } = resolversFor(current);

  return [
    tool({
      name: "read_issue",
      description: "Reads an issue or a pull request, with its discussion.",
      parameters: refArguments,
      label: ({ repo = "", number }) => `Reading ${repo}#${number}`,
      run: async (args) => describeIssue(await github.discussion(refOf(args))),
    }),
    tool({
      name: "search_issues",
      description:
        "Searches a repository's issues and pull requests. Takes words, and qualifiers such as is:open or label:bug. " +
        "@me is the person: their open pull requests are `is:pr is:open author:@me`, and those that wait for their " +
        "review are `is:pr is:open review-requested:@me`.",
      parameters: z.object({ query: z.string().max(200), repo: repoArgument }),
      label: ({ query }) => `Searching issues for ${query}`,
      async run({ query, repo }) {
        const found = await github.search(repoOf(repo), await resolveMe(github, query));
        return paragraphs(
          listIssues(found),
          `Only ${repoOf(repo)} was searched.`,
          found.length >= FULL_PAGE && `These are the first ${FULL_PAGE}; there may be more.`,
        );
      },
    }),
    tool({
      name: "read_diff",
      description: "Reads the diff of a pull request. If it is cut, call again with `skip`.",
      parameters: refArguments.extend({ skip: z.int().min(0).default(0).describe("How many files to pass over.") }),
      label: ({ repo = "", number }) => `Reading the diff of ${repo}#${number}`,
      async run(args) {
        const patches = (await github.patches(refOf(args))).slice(args.skip);
        const texts = patches.map(
          ({ path, status, diff = "(No diff.)" }) => `${path} (${status})\n${excerpt(diff, 20_000)}`,
        );
        const shown = takeWithinLimit(texts, 60_000);
        const rest = texts.length - shown.length;
        return paragraphs(
          dataBlock("diff", shown.join("\n\n")),
          rest > 0 && `${count(rest, "file")} more: use skip ${args.skip + shown.length}.`,
        );
      },
    }),
    tool({
      name: "add_comment",
      description: "Comments on an issue or a pull request, in the person's name. Use it only when they ask for that.",
      parameters: refArguments.extend({ body: z.string().min(1).max(6000) }),
      label: ({ repo = "", number }) => `Commenting on ${repo}#${number}`,
      approval: (args) => `comment on ${formatRef(refOf(args))}:\n${codeBlock(args.body)}`,
      run(args) {
        const key = `${id}-${sha256(args.body).slice(0, 12)}`;
        return github.comment(refOf(args), args.body, key);
      },
    }),
  ];
}
