import { inlineCode, JumpseatError, type RunInput, type TaskContext, type TaskResult } from "@jumpseat/core";
import { defaultRepo, paragraphs, say, type RepoLookup } from "@jumpseat/toolkit";
import { allowedHostsKey } from "./hosts.ts";
import { parseNetworkCommand } from "./parse.ts";

const MAX_ALLOWED_HOSTS = 50;

type ChangePorts = Pick<TaskContext, "kv" | "audit" | "settings" | "signal">;

/** A request that waits for an administrator. A button's action is its host's index. */
export interface HostRequest {
  repo: string;
  hosts: string[];
}

/** `repo network`: lists, changes or asks for the hosts that administrators have allowed for a repository. */
export async function runNetworkCommand(
  context: ChangePorts & RepoLookup & Pick<TaskContext, "github" | "emit">,
): Promise<TaskResult<HostRequest>> {
  const { verb, hosts, repo: typed = await defaultRepo(context) } = parseNetworkCommand(context.command.text);
  if (!typed) throw new JumpseatError("usage", "Name the repository, as in `repo network owner/repo`.");
  const { name: repo } = await context.github.repo(typed);
  if (verb === "request") return showRequest(context, { repo, hosts });
  if (verb !== "list") await change(context, repo, verb, hosts);

  const allowed = (await context.kv.get(allowedHostsKey(repo))) ?? [];
  const text = paragraphs(
    `Administrators have allowed ${inlineCode(repo)} to reach ${allowed.map(inlineCode).join(", ") || "no hosts"}.`,
    "Its agents also reach the package registries and the hosts in jumpseat.yml.",
  );
  return say(context, text, { repo, allowedHosts: allowed });
}

export async function handleHostPress(
  context: ChangePorts & Pick<TaskContext, "emit">,
  request: HostRequest,
  input: RunInput,
): Promise<TaskResult<HostRequest>> {
  const host = input.type === "press" ? request.hosts[Number(input.action)] : undefined;
  if (host) await change(context, request.repo, "allow", [host]);
  return showRequest(context, request);
}

async function showRequest(
  { kv, emit }: Pick<TaskContext, "kv" | "emit">,
  request: HostRequest,
): Promise<TaskResult<HostRequest>> {
  const { repo, hosts } = request;
  const allowed = (await kv.get(allowedHostsKey(repo))) ?? [];
  const granted = hosts.filter((host) => allowed.includes(host));
  const open = hosts.filter((host) => !granted.includes(host));
  const text = paragraphs(
    open.length > 0 &&
      `An administrator can let the agents in ${inlineCode(repo)} reach ${open.map(inlineCode).join(", ")}. ` +
        "They can then also send the repository's code there, so allow only a host that you trust.",
    granted.length > 0 &&
      `✅ ${granted.map(inlineCode).join(", ")} can be reached from ${inlineCode(repo)}, except at a private address. ` +
        `To undo that: ${inlineCode(`repo network remove ${granted.join(" ")} ${repo}`)}`,
  );
  const buttons = open.map((host) => ({ label: `Allow ${shorten(host)}`, action: String(hosts.indexOf(host)) }));
  emit({ type: "reply", reply: 0, text, footer: [], buttons });
  return { data: { repo, allowedHosts: allowed }, state: open.length > 0 ? request : undefined };
}

/** Keeps the end of a long name, which says who owns it. */
const shorten = (host: string): string => (host.length > 60 ? `…${host.slice(-60)}` : host);

async function change(
  { kv, audit, settings, signal }: ChangePorts,
  repo: string,
  verb: "allow" | "remove",
  hosts: string[],
): Promise<void> {
  if (!settings.isAdmin)
    throw new JumpseatError("forbidden", "Only an administrator can change the hosts that a repository may reach.");
  const storeKey = allowedHostsKey(repo);
  await kv.withLock(storeKey.key, signal, async () => {
    const before = (await kv.get(storeKey)) ?? [];
    const after =
      verb === "allow" ? [...new Set([...before, ...hosts])] : before.filter((host) => !hosts.includes(host));
    if (after.length === before.length) return;
    if (after.length > MAX_ALLOWED_HOSTS) {
      const limit = `A repository can have ${MAX_ALLOWED_HOSTS} allowed hosts.`;
      throw new JumpseatError("too_large", `${limit} Remove one with \`repo network remove <host>\`.`);
    }
    // Audited first, so that a crash cannot leave a change with no record.
    const changed = hosts.filter((host) => before.includes(host) !== after.includes(host)).join(", ");
    await audit({ kind: "approval", what: `${verb === "allow" ? "allowed" : "removed"} ${changed} for ${repo}` });
    await (after.length > 0 ? kv.set(storeKey, after) : kv.delete(storeKey));
  });
}
