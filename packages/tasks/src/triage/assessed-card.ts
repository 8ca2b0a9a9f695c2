import { hasCode, type Discussion, type Issue, type TaskContext } from "@jumpseat/core";
import { findSimilar, type SimilarIssue } from "../similar/find.ts";
import { assess } from "./assess.ts";
import { cardOf, type TriageCard } from "./card.ts";

/** The full card of an issue. Where the model or the index fails, it has whatever the other gave. */
export async function assessedCard(context: TaskContext, discussion: Discussion): Promise<TriageCard> {
  const { issue } = discussion;
  const [labels, similar] = await Promise.all([context.github.labels(issue.repo), similarIfAvailable(context, issue)]);
  const card = { ...cardOf(issue), similar };
  try {
    return { ...card, assessment: await assess(context.agent, { discussion, labels, similar: similar ?? [] }) };
  } catch (error) {
    if (!hasCode(error, "model_failed", "no_model", "no_subscription", "timeout")) throw error;
    context.log.warn({ err: error }, "triaging from metadata");
    return { ...card, fault: error.message };
  }
}

async function similarIfAvailable(context: TaskContext, issue: Issue): Promise<SimilarIssue[] | undefined> {
  try {
    return await findSimilar(context, issue);
  } catch (error) {
    if (!hasCode(error, "rate_limited", "unavailable", "too_large")) throw error;
    context.log.warn({ err: error }, "triaging with no index");
    return undefined;
  }
}
