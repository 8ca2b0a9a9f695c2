import {
  codeBlock,
  formatRef,
  inlineCode,
  sha256,
  tool,
  type IssueDraft,
  type TaskContext,
  type Tool,
} from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { z } from "zod";
import type { SimilarityDeps } from "../../similar/find.ts";
import { labelsArgument, lineArgument, repoArgument, resolversFor, sameName } from "./arguments.ts";
import { describeDuplicates } from "./duplicates.ts";
import { describeLabels } from "./labels.ts";

const parameters = z.object({
  title: lineArgument(200),
  body: z.string().max(6000).describe("Markdown. It must make sense to someone who cannot read the thread."),
  labels: labelsArgument,
  repo: repoArgument,
});

export function createIssueTool(ports: SimilarityDeps & Pick<TaskContext, "id">, current: string | undefined): Tool {
  const { github, id } = ports;
  const { repoOf } = resolversFor(current);
  const draftOf = (args: z.infer<typeof parameters>): IssueDraft => ({ ...args, repo: repoOf(args.repo) });

  return tool({
    name: "create_issue",
    description:
      "Opens an issue, such as one that reports what this thread found. Use it only when the person asks for that. " +
      "They are shown the draft and its likely duplicates to approve, so do not ask them first. " +
      "Leave out secrets and personal data.",
    parameters,
    label: ({ title }) => `Opening the issue ${title}`,
    async approval(args) {
      const draft = draftOf(args);
      await github.assertMayWrite(draft.repo);
      const repo = await github.repo(draft.repo);
      const [labels, duplicates] = await Promise.all([
        describeLabels(github, draft.repo, draft.labels),
        describeDuplicates(ports, draft),
      ]);
      const visibility = repo.private ? "which is private" : "which is **public**, so anyone can read it";
      return paragraphs(
        `open an issue in ${inlineCode(repo.name)}, ${visibility}:`,
        `Title: ${inlineCode(draft.title)}`,
        labels.length > 0 && `Labels: ${labels.join(", ")}`,
        draft.body.trim() ? codeBlock(draft.body) : "It has no description.",
        duplicates,
      );
    },
    async run(args) {
      const draft = draftOf(args);
      const issue = await github.createIssue(draft, `${id}-${sha256(`${draft.title}\n${draft.body}`).slice(0, 12)}`);
      const dropped = draft.labels.filter((label) => !issue.labels.some((each) => sameName(each, label)));
      return paragraphs(
        `Opened ${formatRef(issue)}: ${issue.url}`,
        dropped.length > 0 && `NOT done: GitHub dropped the labels ${dropped.join(", ")}. Labels need push access.`,
      );
    },
  });
}
