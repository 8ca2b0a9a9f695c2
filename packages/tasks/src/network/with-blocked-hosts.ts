import { inlineCode, JumpseatError, type Emit, type Task, type TaskContext, type TaskResult } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { allowedHostsKey, blockedHostsKey } from "./hosts.ts";
import { isAllowable, MAX_HOSTS_AT_ONCE } from "./parse.ts";

/** Wraps a task that runs repository code, so that its result or its error names the hosts that the sandbox blocked. */
export function withBlockedHosts<State>(task: Task<State>): Task<State> {
  const resume = task.resume?.bind(task);
  return {
    ...task,
    run: (context) => nameBlockedHosts(context, (ports) => task.run(ports)),
    resume: resume && ((context, state, input) => nameBlockedHosts(context, (ports) => resume(ports, state, input))),
  };
}

async function nameBlockedHosts<State>(
  context: TaskContext,
  work: (context: TaskContext) => Promise<TaskResult<State>> | TaskResult<State>,
): Promise<TaskResult<State>> {
  const last = { reply: -1, text: "" };
  const emit: Emit = (event) => {
    if (event.type === "reply" && event.text && event.reply >= last.reply)
      [last.reply, last.text] = [event.reply, event.text];
    context.emit(event);
  };

  let result: TaskResult<State>;
  try {
    result = await work({ ...context, emit });
  } catch (error) {
    if (!(error instanceof JumpseatError) || context.signal.aborted) throw error;
    const blocked = await takeBlocked(context);
    throw blocked ? new JumpseatError(error.code, paragraphs(error.message, blocked.notice), { cause: error }) : error;
  }
  const blocked = result.status === "waiting" || (!result.error && !last.text) ? undefined : await takeBlocked(context);
  if (!blocked) return result;

  const error = result.error && { ...result.error, message: paragraphs(result.error.message, blocked.notice) };
  if (!error) context.emit({ type: "reply", reply: last.reply, text: paragraphs(last.text, blocked.notice) });
  return { ...result, error, data: Object.assign({}, result.data, { blockedHosts: blocked.hosts }) };
}

/**
 * Takes the run's blocked hosts, and offers them to administrators. The buttons belong to a run of their own, because
 * only the requester may press this run's, and a run that failed has none.
 */
async function takeBlocked(
  context: Pick<TaskContext, "kv" | "id" | "askedAt" | "chat" | "commands" | "log">,
): Promise<{ hosts: string[]; notice: string } | undefined> {
  const { kv, id, askedAt, chat, commands, log } = context;
  const blocked = await kv.take(blockedHostsKey(id));
  if (!blocked) return undefined;
  const { repo, hosts } = blocked;
  const allowed = (await kv.get(allowedHostsKey(repo))) ?? [];
  const offered = hosts.filter((host) => isAllowable(host) && !allowed.includes(host)).slice(0, MAX_HOSTS_AT_ONCE);
  if (chat && offered.length > 0) {
    await commands
      .start(`repo network request ${offered.join(" ")} ${repo}`, `network:${askedAt}`)
      .catch((err: unknown) => log.info({ err }, "did not offer to allow the blocked hosts"));
  }
  const hint =
    offered.length > 0
      ? `An administrator can allow a public host with ${inlineCode(`repo network allow <host> ${repo}`)}.`
      : "The operator can list an address under `network` in jumpseat.yml.";
  return { hosts, notice: `⚠️ The sandbox blocked ${hosts.map(inlineCode).join(", ")}. ${hint}` };
}
