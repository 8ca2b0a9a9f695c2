import { hasCode, type Discussion, type Issue, type TaskContext } from "@jumpseat/core";
import { pathsInHand, readInstructions } from "@jumpseat/toolkit";
import { findSimilar, type SimilarIssue, type SimilarityDeps } from "../similar/find.ts";
import { assess } from "./assess.ts";
import { cardOf, type TriageCard } from "./card.ts";

export type AssessmentDeps = SimilarityDeps & Pick<TaskContext, "agent" | "log">;

/**
 * Builds an issue's card with similar issues and the model's assessment. If either is unavailable, the card still has
 * the other.
 */
export async function assessedCard(context: AssessmentDeps, discussion: Discussion): Promise<TriageCard> {
  const { issue } = discussion;
  const [labels, similar, instructions] = await Promise.all([
    context.github.labels(issue.repo),
    similarIfAvailable(context, issue),
    readInstructions(context, { repo: issue.repo, paths: pathsInHand(`${issue.title}\n${issue.body}`) }),
  ]);
  const card = { ...cardOf(issue), similar };
  try {
    const evidence = { discussion, labels, similar: similar ?? [] };
    return { ...card, assessment: await assess(context.agent, evidence, instructions) };
  } catch (error) {
    if (!hasCode(error, "model_failed", "no_model", "no_subscription", "timeout")) throw error;
    context.log.warn({ err: error }, "triaging from metadata");
    return { ...card, fault: error.message };
  }
}

async function similarIfAvailable(
  context: SimilarityDeps & Pick<TaskContext, "log">,
  issue: Issue,
): Promise<SimilarIssue[] | undefined> {
  try {
    return await findSimilar(context, issue);
  } catch (error) {
    if (!hasCode(error, "rate_limited", "unavailable", "too_large")) throw error;
    context.log.warn({ err: error }, "triaging with no index");
    return undefined;
  }
}
