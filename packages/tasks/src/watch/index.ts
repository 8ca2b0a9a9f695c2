import { pullLink } from "@jumpseat/coding";
import type { Ref, Task, TaskContext, WatchData } from "@jumpseat/core";
import { askWhatIsMeant, resolveIssueArgument } from "../shared/issue-argument.ts";
import { listWatches, stopWatch } from "./manage.ts";
import { checkWatchArgs, looksLikeWatchArgs, parsePullRef, parseWatchArgs, rephraseStop } from "./parse.ts";
import { startWatch } from "./start.ts";
import type { WatchState } from "./state.ts";
import { STOP_WATCHING, Watcher } from "./watcher.ts";

/** A suspended run that wakes on a webhook or a poll, and starts `fix` on its pull request. See docs/watch.md. */
export const watch: Task<WatchState> = {
  name: "watch",
  forms: [
    ["<ref>", "Fix a pull request's failed checks, review comments and conflicts until it is merged"],
    ["", "List your watches"],
    ["stop <ref>", "End a watch"],
  ],
  examples: ["watch #63", "watch stop #63"],
  options: ["repo", "model", "yes", "private"],
  lane: "watches",
  public: true,
  readOnly: ({ text }) => parseWatchArgs(text).verb === "list",
  stopsWork: ({ text }) => parseWatchArgs(text).verb === "stop",
  audience: ({ command }) => (parseWatchArgs(command.text).verb === "start" ? "thread" : "requester"),
  takesSubject: true,
  rephrase: rephraseStop,
  takes: looksLikeWatchArgs,
  check: checkWatchArgs,

  async run(context) {
    const args = parseWatchArgs(context.command.text);
    if (args.verb === "list") return listWatches(context);
    const ref = args.target ? await resolveTarget(context, args.target) : context.request.subject;
    if (args.verb === "stop") return stopWatch(context, ref);
    if (!ref) return askWhatIsMeant(context, "Which pull request should I watch? Name it, as in `watch #123`.");
    return startWatch(context, ref);
  },

  resume(context, state, input) {
    const watcher = new Watcher(context, state);
    if (input.type === "press" && input.action === STOP_WATCHING.action) return watcher.stop();
    return watcher.step(input.type === "alarm" && !input.isEarly ? "poll" : "woken");
  },

  describeStop(data) {
    const { repo, pullRequest } = (data ?? {}) as Partial<WatchData>;
    return repo && pullRequest && `Stopped watching ${pullLink({ repo, ...pullRequest })}.`;
  },
};

function resolveTarget(context: TaskContext, text: string): Promise<Ref | undefined> {
  return resolveIssueArgument({ ...context, command: { ...context.command, text } }, parsePullRef);
}
