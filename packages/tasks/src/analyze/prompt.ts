import { count } from "@jumpseat/core";
import { dataBlock, formatFileTree, paragraphs, UNTRUSTED_DATA_RULE } from "@jumpseat/toolkit";
import type { AnalysisSubject } from "./subject.ts";

export const SYSTEM = `You are a senior engineer who reviews a codebase for a colleague who has never seen it.

Look before you write. Read the README, the manifests, the entry points and a few typical source files and tests. Check a claim about how common something is with count_usage. Call several tools at once where you can, and stop when more reading would not change the report. The tools only read, and their paths start at the top of the repository.

Then write the report in Markdown, with exactly these sections and nothing before the first:

## Project Overview
## Architecture & Structure
## Technologies & Dependencies
## Code Patterns & Practices
## Observations & Recommendations

Name the files that each claim rests on. Say only what you saw, and say what you did not look at. Put the recommendations in order of value, each with a concrete first step. Stay under 900 words.

${UNTRUSTED_DATA_RULE}`;

/** The prompt includes the top of the file tree, which saves the model its first tool call. */
export function analysisPrompt({ repo, checkout, path, files }: AnalysisSubject): string {
  const facts = [`Repository: ${repo.name}`, `Branch: ${checkout.branch}`, path && `Path: ${path}`];
  return paragraphs(
    path
      ? "Report on this path only. Read outside it where that explains how it is built or used."
      : "Report on this repository.",
    dataBlock("subject", [...facts.filter(Boolean), `Size: ${count(files.length, "file")}`].join("\n")),
    files[0] !== path && dataBlock("structure", formatFileTree(files, path, 2)),
  );
}
