import { diagnostic, type Diagnostic } from "@jumpseat/core";
import { delegatedCgroup } from "./cgroup.ts";
import { capValue, type Caps } from "./limits.ts";
import { canListChildren } from "./process-tree.ts";
import { processRlimit } from "./rlimits.ts";

interface HostSupport {
  cgroup: Awaited<ReturnType<typeof delegatedCgroup>>;
  canPoll: boolean;
  hasRlimit: boolean;
}

/** Says which caps hold for a worker that is started as this process was. */
export async function diagnoseCaps(caps: Caps, sandboxed: boolean): Promise<Diagnostic> {
  // The kernel exempts root from the rlimit.
  const hasRlimit = sandboxed && process.getuid?.() !== 0 && processRlimit(caps).length > 0;
  return describeSupport(caps, { cgroup: await delegatedCgroup(), canPoll: canListChildren(), hasRlimit });
}

export function describeSupport(caps: Caps, { cgroup, canPoll, hasRlimit }: HostSupport): Diagnostic {
  const kernel = cgroup.folder === undefined ? undefined : "cgroup";
  const polled = canPoll ? "polled" : undefined;
  const methods: [keyof Caps, string | undefined][] = [
    ["commandMegabytes", kernel ?? polled],
    ["commandProcesses", kernel ?? (polled && hasRlimit ? "polled, with an rlimit" : polled)],
    ["worktreeMegabytes", "polled"],
  ];
  const summary = methods
    .map(([cap, how]) => (caps[cap] ? `${capValue(cap, caps)} (${how ?? "not enforced"})` : `limits.${cap} is off`))
    .join(", ");
  if (cgroup.failureReason !== undefined) {
    const hint = "`docs/sandbox.md` says how to delegate one.";
    return diagnostic.warning(`${summary}. The worker's cgroup cannot be used: ${cgroup.failureReason}. ${hint}`);
  }
  return methods.some(([cap, how]) => caps[cap] && !how)
    ? diagnostic.warning(`${summary}. This system lists no child processes. Cap the worker's service or container.`)
    : diagnostic.good(summary);
}
