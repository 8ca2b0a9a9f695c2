import {
  formatRef,
  JumpseatError,
  NO_REPO,
  refersToContext,
  type Ref,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { findIssue, findRepo, rememberSubjects } from "@jumpseat/toolkit";
import { askWhatIsMeant, completeRef } from "../shared/issue-argument.ts";
import { assessedCard, type AssessmentDeps } from "./assessed-card.ts";
import { startOfBacklog } from "./backlog.ts";
import { buttonsOf } from "./buttons.ts";
import { cardOf, hasLabel, labelsOf, withAction, type TriageCard } from "./card.ts";
import { postBacklogDigest } from "./digest.ts";
import { handlePress } from "./press.ts";
import { renderAssessing, renderSession } from "./render.ts";
import { showNextCard, type TriageSession } from "./session.ts";
import { looksLikeTarget, parseTarget } from "./target.ts";

export const triage: Task<TriageSession> = {
  name: "triage",
  forms: [
    ["<ref>", "Type, priority, labels, likely duplicates and missing facts, with buttons"],
    ["[repo] [filters]", "The open backlog, one card at a time"],
  ],
  examples: ["triage #123", "triage unlabelled", "triage acme/shop label:bug older:30d"],
  options: ["repo", "model", "private"],
  lane: "short",
  readOnly: () => true,
  public: true,
  sharedButtons: true,
  takesSubject: true,
  takes: looksLikeTarget,
  check: (text) => refersToContext(text) || parseTarget(text),

  async run(context) {
    const { command, request, chat, createdAt } = context;
    if (refersToContext(command.text)) {
      const ref = await findIssue(context);
      if (ref) return triageIssue(context, ref);
      return askWhatIsMeant(
        context,
        "Which issue should I triage? Name it, as in `triage #123`, or say `triage` for the backlog.",
      );
    }
    const target = parseTarget(command.text);
    if ("ref" in target) return triageIssue(context, await completeRef(context, target.ref));
    const repo = target.repo ?? (await findRepo(context));
    if (!repo) throw new JumpseatError("usage", NO_REPO);
    const backlog = startOfBacklog(repo, target.filter, createdAt);
    if (request.unattended || !chat || request.place?.platform === "github") return postBacklogDigest(context, backlog);
    return renderSession(context, await showNextCard(context, { repo, step: 0, cards: [], at: 0, queue: [], backlog }));
  },

  async resume(context, session, input) {
    if (input.type !== "press") return renderSession(context, session);
    const button = buttonsOf(session).find(({ action }) => action === input.action);
    if (!button) return renderSession(context, session);
    const next = await handlePress(
      context,
      { ...session, notice: undefined },
      button.intent,
      input.by.name ?? input.by.id,
    );
    return renderSession(context, { ...next, step: session.step + 1 });
  },
};

async function triageIssue(
  context: AssessmentDeps & Pick<TaskContext, "chat" | "request" | "conversation">,
  ref: Ref,
): Promise<TaskResult<TriageSession>> {
  const discussion = await context.github.discussion(ref);
  if (discussion.issue.kind !== "issue") {
    throw new JumpseatError("usage", `${formatRef(ref)} is a pull request. Try \`review ${formatRef(ref)}\`.`);
  }
  // GitHub keeps a comment's edit history, so post only the finished card there.
  if (context.chat && context.request.place?.platform !== "github") renderAssessing(context, cardOf(discussion.issue));
  const card = await labelByRule(context, await assessedCard(context, discussion));
  await rememberSubjects(context, [ref]);
  return renderSession(context, { repo: ref.repo, step: 0, cards: [card], at: 0, queue: [] });
}

/**
 * Applies the model's labels that the automation rule lists in `applyLabels`. This is triage's only write without a
 * button press.
 */
async function labelByRule(
  { request, github }: Pick<TaskContext, "request" | "github">,
  card: TriageCard,
): Promise<TriageCard> {
  const labels = labelsOf(card).filter((label) => hasLabel(request.applyLabels ?? [], label));
  if (!card.assessment || labels.length === 0) return card;
  await github.addLabels(card.issue, labels);
  return withAction(card, { kind: "labels", labels, by: "a rule" });
}
