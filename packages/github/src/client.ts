import { formatRef, type GitHub } from "@jumpseat/core";
import { readDiscussion } from "./discussion.ts";
import { Gate, type Identity } from "./gate.ts";
import { Rest } from "./rest.ts";

/** GitHub for one run. */
export function connectGitHub(apiUrl: string, identity: Identity, signal: AbortSignal): GitHub {
  const rest = new Rest(apiUrl, identity.token, signal);
  const gate = new Gate(rest, identity);
  return {
    repo: (name) => gate.read(name, name, () => gate.repo(name)),
    discussion: (ref) => gate.read(ref.repo, formatRef(ref), () => readDiscussion(rest, ref)),
  };
}
