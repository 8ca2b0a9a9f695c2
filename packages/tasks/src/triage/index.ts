import { formatRef, JumpseatError, NO_REPO, type Outcome, type Ref, type Task, type TaskContext } from "@jumpseat/core";
import { defaultRepo, resolve } from "../shared/repos.ts";
import { rememberSubjects } from "../shared/subjects.ts";
import { backlogOf } from "./backlog.ts";
import { buttonsOf } from "./buttons.ts";
import { cardOf, hasLabel, labelsOf, withDeed, type Card } from "./card.ts";
import { forward, type Deck } from "./deck.ts";
import { digest } from "./digest.ts";
import { play } from "./press.ts";
import { show, showWork } from "./show.ts";
import { study } from "./study.ts";
import { looksLikeTarget, readTarget } from "./target.ts";

export const triage: Task<Deck> = {
  name: "triage",
  forms: [
    ["<ref>", "Type, priority, labels, likely duplicates and missing facts, with buttons"],
    ["[repo] [filters]", "The open backlog, one card at a time"],
  ],
  examples: ["triage #123", "triage unlabelled", "triage acme/shop label:bug older:30d"],
  options: ["repo", "model", "private"],
  lane: "short",
  public: true,
  sharedButtons: true,
  takesSubject: true,
  takes: looksLikeTarget,
  check: readTarget,

  async run(context) {
    const { command, request, chat, createdAt } = context;
    const target = readTarget(command.text);
    if ("ref" in target) return triageIssue(context, await resolve(context, target.ref));
    const repo = target.repo ?? (await defaultRepo(context));
    if (!repo) throw new JumpseatError("usage", NO_REPO);
    const backlog = backlogOf(repo, target.filter, createdAt);
    if (request.unattended || !chat || request.place?.platform === "github") return digest(context, backlog);
    return show(context, await forward(context, { repo, step: 0, cards: [], at: 0, queue: [], backlog }));
  },

  async resume(context, deck, input) {
    if (input.type !== "press") return show(context, deck);
    const button = buttonsOf(deck).find(({ action }) => action === input.action);
    if (!button) return show(context, deck);
    const next = await play(context, { ...deck, notice: undefined }, button.move, input.by.name ?? input.by.id);
    return show(context, { ...next, step: deck.step + 1 });
  },
};

async function triageIssue(context: TaskContext, ref: Ref): Promise<Outcome<Deck>> {
  const discussion = await context.github.discussion(ref);
  if (discussion.issue.kind !== "issue") {
    throw new JumpseatError("usage", `${formatRef(ref)} is a pull request. Try \`review ${formatRef(ref)}\`.`);
  }
  // Each edit of a comment stays in its history, so there only the finished card is posted.
  if (context.chat && context.request.place?.platform !== "github") showWork(context, cardOf(discussion.issue));
  const card = await labelByRule(context, await study(context, discussion));
  await rememberSubjects(context, [ref]);
  return show(context, { repo: ref.repo, step: 0, cards: [card], at: 0, queue: [] });
}

/** The one write with no press: those of the model's labels that the rule's operator has listed. */
async function labelByRule({ request, github }: TaskContext, card: Card): Promise<Card> {
  const labels = labelsOf(card).filter((label) => hasLabel(request.applyLabels ?? [], label));
  if (!card.assessment || labels.length === 0) return card;
  await github.addLabels(card.issue, labels);
  return withDeed(card, { kind: "labels", labels, by: "a rule" });
}
