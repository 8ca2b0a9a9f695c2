import { tool, type GitHub, type Tool } from "@jumpseat/core";
import { describeIssue, listIssues } from "@jumpseat/toolkit";
import { z } from "zod";

/** The planner's tools for issues. They read only `repo`, because parts of a plan are published there. */
export function issueTools(github: GitHub, repo: string): Tool[] {
  return [
    tool({
      name: "read_issue",
      description: "Reads an issue or a pull request of this repository, with its discussion.",
      parameters: z.object({ number: z.int().min(1) }),
      label: ({ number }) => `Reading #${number}`,
      run: async ({ number }) => describeIssue(await github.discussion({ repo, number })),
    }),
    tool({
      name: "search_issues",
      description: "Finds up to 20 of this repository's issues, by words and qualifiers such as is:open or label:bug.",
      parameters: z.object({ query: z.string().max(200) }),
      label: ({ query }) => `Searching issues for ${query}`,
      run: async ({ query }) => listIssues(await github.search(repo, query)),
    }),
  ];
}
