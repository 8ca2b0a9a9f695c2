import type { Task } from "@jumpseat/core";
import { login, whoami, withSignIn } from "./account/index.ts";
import { logout } from "./account/logout.ts";
import { analyze } from "./analyze/index.ts";
import { ask } from "./ask/index.ts";
import { openConsole } from "./console.ts";
import { clear } from "./conversations/clear.ts";
import { exportConversation } from "./conversations/export.ts";
import { sessions } from "./conversations/sessions.ts";
import { fix } from "./fix.ts";
import { fleet } from "./fleet.ts";
import { help } from "./help.ts";
import { instructions } from "./instructions.ts";
import { model } from "./model.ts";
import { withBlockedHosts } from "./network/with-blocked-hosts.ts";
import { repo } from "./repo.ts";
import { review } from "./review/index.ts";
import { progress } from "./runs/progress.ts";
import { retry } from "./runs/retry.ts";
import { stop } from "./runs/stop.ts";
import { tasks } from "./runs/tasks.ts";
import { schedule } from "./schedule/index.ts";
import { similar } from "./similar/index.ts";
import { suggest } from "./suggest.ts";
import { summarize } from "./summarize/index.ts";
import { track } from "./track.ts";
import { triage } from "./triage/index.ts";
import { usage } from "./usage.ts";
import { watch } from "./watch/index.ts";

// Stored values that tasks and the services both use.
export { openQuestionKey } from "@jumpseat/toolkit";
export { consoleLinkKey } from "./console.ts";
export { threadConversationKey } from "./conversations/conversation-store.ts";
export { storedHosts } from "./network/hosts.ts";
export { preferencesKey } from "./shared/preferences.ts";
export { recordRemovedIssue } from "./similar/removed-issues.ts";

/** Every task, in the order that `help` lists them. */
export const TASKS: readonly Task[] = [
  summarize,
  triage,
  similar,
  review,
  ask,
  analyze,
  withBlockedHosts(fix),
  withBlockedHosts(fleet),
  watch,
  tasks,
  stop,
  retry,
  sessions,
  clear,
  exportConversation,
  instructions,
  model,
  usage,
  repo,
  login,
  logout,
  whoami,
  openConsole,
  schedule,
  help,
  suggest,
  track,
  progress,
].map(withSignIn);

/** The tasks that users can invoke, without the internal ones. */
export const COMMANDS = TASKS.filter(({ hidden }) => !hidden);

/** Looks up the task of a parsed command. The parser accepts only names in `TASKS`, so a miss is a bug. */
export function taskNamed(name: string): Task {
  const task = TASKS.find((candidate) => candidate.name === name);
  if (!task) throw new Error(`No task is named ${name}`);
  return task;
}
