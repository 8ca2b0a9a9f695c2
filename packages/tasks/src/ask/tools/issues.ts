import {
  codeBlock,
  count,
  formatRef,
  JumpseatError,
  NO_REPO,
  parseRepo,
  sha256,
  tool,
  type Ref,
  type TaskContext,
  type Tool,
} from "@jumpseat/core";
import { dataBlock, describeIssue, excerpt, paragraphs, takeWithinLimit } from "@jumpseat/toolkit";
import { z } from "zod";

const repoArgument = z.string().optional().describe("owner/name. Leave it out for the current repository.");
const refArguments = z.object({ number: z.int().positive(), repo: repoArgument });

/**
 * Agent tools for issues and pull requests, using the requester's GitHub permissions. Only `add_comment` writes, and it
 * needs approval. `current` is the repository to use when a call names none.
 */
export function issueTools({ github, id }: Pick<TaskContext, "github" | "id">, current: string | undefined): Tool[] {
  const repoOf = (typed: string | undefined): string => {
    const name = typed ? parseRepo(typed) : current;
    if (!name) throw new JumpseatError("usage", NO_REPO);
    return name;
  };
  const refOf = ({ repo, number }: z.infer<typeof refArguments>): Ref => ({ repo: repoOf(repo), number });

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
        "Searches a repository's issues and pull requests. Takes words, and qualifiers such as is:open or label:bug.",
      parameters: z.object({ query: z.string().max(200), repo: repoArgument }),
      label: ({ query }) => `Searching issues for ${query}`,
      async run({ query, repo }) {
        const found = await github.search(repoOf(repo), query);
        const lines = found.map(({ number, kind, state, title }) => `#${number} (${state} ${kind}) ${title}`);
        return dataBlock("search results", lines.join("\n") || "Nothing was found.");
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
