import {
  clip,
  formatRef,
  inlineCode,
  JumpseatError,
  tool,
  type GitHub,
  type Issue,
  type Ref,
  type TaskContext,
  type Tool,
} from "@jumpseat/core";
import { z } from "zod";
import { labelsArgument, lineArgument, refArguments, resolveMe, resolversFor, sameName } from "./arguments.ts";
import { describeLabels } from "./labels.ts";

const logins = z
  .array(z.string().regex(/^@?[\w-]{1,39}(?:\[bot\])?$/, "That is no GitHub username."))
  .max(10)
  .default([]);

const parameters = refArguments.extend({
  state: z.enum(["open", "closed"]).optional(),
  state_reason: z.enum(["completed", "not_planned", "duplicate"]).default("completed").describe("Why it is closed."),
  title: lineArgument(200).optional(),
  labels: labelsArgument.describe("Labels to add. Its other labels stay."),
  remove_labels: labelsArgument,
  assignees: logins.describe("GitHub usernames to assign, or @me for the person. Its other assignees stay."),
  remove_assignees: logins,
});
type Update = z.infer<typeof parameters>;

interface Change {
  /** In Markdown, such as "Add the label `bug`". */
  description: string;
  isMade: (issue: Issue) => boolean;
  make: () => Promise<void>;
}

export function updateIssueTool({ github }: Pick<TaskContext, "github">, current: string | undefined): Tool {
  const { refOf } = resolversFor(current);
  return tool({
    name: "update_issue",
    description:
      "Closes, reopens, labels, assigns or retitles an issue or a pull request. Use it only when the person asks " +
      "for that. They are shown the change to approve, so do not ask them first.",
    parameters,
    label: ({ repo = "", number }) => `Updating ${repo}#${number}`,
    async approval(args) {
      const ref = refOf(args);
      await github.assertMayWrite(ref.repo);
      const [issue, changes] = await Promise.all([github.issue(ref), changesOf(github, ref, args)]);
      if (issue.state === "merged" && args.state === "open") {
        throw new JumpseatError("usage", `${formatRef(ref)} is merged, so it cannot be reopened.`);
      }
      if (changes.every(({ isMade }) => isMade(issue))) {
        throw new JumpseatError("usage", `${formatRef(ref)} is already that way, so nothing was changed.`);
      }
      const lines = changes.map(({ description, isMade }) => `- ${description}${isMade(issue) ? " (already so)" : ""}`);
      const subject = `the ${issue.kind} [${formatRef(ref)}](${issue.url}), ${inlineCode(clip(issue.title, 256))}`;
      return `change ${subject}:\n${lines.join("\n")}`;
    },
    async run(args) {
      const ref = refOf(args);
      await github.assertMayWrite(ref.repo);
      return makeChanges(github, ref, await changesOf(github, ref, args));
    },
  });
}

async function changesOf(github: GitHub, ref: Ref, update: Update): Promise<Change[]> {
  const { state, state_reason, title, labels, remove_labels } = update;
  const resolve = (names: string[]): Promise<string[]> =>
    Promise.all(names.map(async (name) => (await resolveMe(github, name)).replace(/^@/, "")));
  const [assigned, unassigned, shownLabels] = await Promise.all([
    resolve(update.assignees),
    resolve(update.remove_assignees),
    describeLabels(github, ref.repo, labels),
  ]);
  const both = labels.find((name) => has(remove_labels, name)) ?? assigned.find((name) => has(unassigned, name));
  if (both) throw new JumpseatError("usage", `${inlineCode(both)} cannot be both added and removed.`);

  const changes: Change[] = [];
  const add = (description: string, isMade: Change["isMade"], make: Change["make"]): void =>
    void changes.push({ description, isMade, make });
  // A mention in a title is written with a zero-width space, so that it notifies nobody.
  const visible = (text: string): string => text.replaceAll("\u200b", "");
  if (title)
    add(
      `Change the title to ${inlineCode(title)}`,
      (issue) => visible(issue.title) === visible(title),
      () => github.retitle(ref, title),
    );
  for (const [at, name] of labels.entries())
    add(
      `Add the label ${shownLabels[at] ?? ""}`,
      (issue) => has(issue.labels, name),
      () => github.addLabels(ref, [name]),
    );
  for (const name of remove_labels)
    add(
      `Remove the label ${inlineCode(name)}`,
      (issue) => !has(issue.labels, name),
      () => github.removeLabel(ref, name),
    );
  for (const login of unassigned)
    add(
      `Unassign ${inlineCode(login)}`,
      (issue) => !has(issue.assignees, login),
      () => github.unassign(ref, login),
    );
  for (const login of assigned)
    add(
      `Assign ${inlineCode(login)}`,
      (issue) => has(issue.assignees, login),
      () => github.assign(ref, login),
    );
  if (state === "closed")
    add(`Close it as ${state_reason.replace("_", " ")}`, isClosed, () => github.close(ref, state_reason));
  if (state === "open")
    add(
      "Reopen it",
      (issue) => !isClosed(issue),
      () => github.reopen(ref),
    );
  if (changes.length === 0) throw new JumpseatError("usage", "Give a state, a title, labels or assignees to change.");
  return changes;
}

/**
 * Makes the changes and reports on each. GitHub answers with success to some changes that it ignores, so the report
 * goes by the issue as it is afterwards.
 */
async function makeChanges(github: GitHub, ref: Ref, changes: Change[]): Promise<string> {
  const failures = new Map<Change, string>();
  for (const change of changes) {
    await change.make().catch((error: unknown) => {
      // A missing sign-in ends the turn, so that the requester is shown a code.
      if (!(error instanceof JumpseatError) || error.code === "sign_in") throw error;
      failures.set(change, error.message);
    });
  }
  const issue = await github.issue(ref).catch((error: unknown) => {
    if (!(error instanceof JumpseatError)) throw error;
    return undefined;
  });
  const lines = changes.map((change) => {
    if (!issue) return `NOT confirmed: ${change.description}. The issue could not be read afterwards.`;
    if (change.isMade(issue)) return `Done: ${change.description}.`;
    return `NOT done: ${change.description}. ${failures.get(change) ?? "GitHub ignored it, as it does without push access."}`;
  });
  return [issue?.url ?? formatRef(ref), ...lines].join("\n");
}

function has(names: string[] | undefined, name: string): boolean {
  return names?.some((each) => sameName(each, name)) ?? false;
}

function isClosed({ state }: Issue): boolean {
  return state === "closed" || state === "merged";
}
