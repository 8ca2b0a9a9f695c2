import { canAskRequester, pullLink, readHistory, readPushablePull } from "@jumpseat/coding";
import { formatRef, inlineCode, JumpseatError, type Ref, type TaskContext, type TaskResult } from "@jumpseat/core";
import { rememberSubjects, say } from "@jumpseat/toolkit";
import { assertOwnerMayWrite } from "./access.ts";
import { newMemory } from "./decide.ts";
import { describeStart } from "./messages.ts";
import type { WatchState } from "./state.ts";
import { STOP_WATCHING, Watcher } from "./watcher.ts";

const MAX_WATCHES = 50;

/** Refuses at once whatever would make every fix fail, so that nobody relies on a watch that cannot act. */
export async function startWatch(context: TaskContext, ref: Ref): Promise<TaskResult<WatchState>> {
  const { github, watches, request, command } = context;
  const name = formatRef(ref);
  if (request.folder)
    throw new JumpseatError(
      "usage",
      `A watch outlasts a terminal chat. Use ${inlineCode(`jumpseat run watch ${name}`)}.`,
    );
  const { kind, state: issueState, url, title } = await github.issue(ref);
  if (kind !== "pull request")
    throw new JumpseatError("usage", `${name} is an issue. \`fix ${name}\` opens a pull request that you can watch.`);
  const pull = { ...ref, url, title };
  if (issueState === "closed" || issueState === "merged")
    throw new JumpseatError("conflict", `${pullLink(pull)} is ${issueState}, so there is nothing to watch.`);
  const [{ isOwn }, history] = await Promise.all([readPushablePull(context, ref), readHistory(context, ref)]);
  await assertOwnerMayWrite(context, ref.repo);
  const asksFirst = !isOwn && !history.hasPushed && !command.options.yes;
  if (asksFirst && !canAskRequester(request)) {
    const allow = inlineCode(`${request.place?.platform === "github" ? "/copilot " : ""}watch ${name} --yes`);
    throw new JumpseatError(
      "usage",
      `Jumpseat did not open ${name}, and cannot ask here before it pushes. Use ${allow}.`,
    );
  }

  const others = (await watches.own()).filter(({ order }) => order.id !== context.id);
  if (request.requester.kind === "person" && others.length >= MAX_WATCHES)
    throw new JumpseatError("too_large", `You can have ${MAX_WATCHES} watches. End one with \`watch stop <ref>\`.`);
  if (!(await watches.claim(ref))) {
    const text = `${pullLink(pull)} is already being watched. That watch reports where it was started.`;
    return say(context, text, { alreadyWatched: true });
  }

  // A terminal with nobody at it presses the last button of a run that waits.
  const buttons = context.chat ? [STOP_WATCHING] : undefined;
  context.emit({ type: "reply", reply: 0, text: describeStart(pull, asksFirst), footer: [], buttons });
  await rememberSubjects(context, [ref]);
  const state = { pull, memory: newMemory(context.askedAt), reply: 1, notices: [], polls: 0, failures: 0 };
  return new Watcher(context, state).step("start");
}
