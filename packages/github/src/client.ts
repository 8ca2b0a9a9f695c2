import { formatRef, type Audit, type GitHub } from "@jumpseat/core";
import { commenting, reviewing, uncommenting } from "./comment.ts";
import { readFile, readHead } from "./contents.ts";
import { readDiscussion, readIssue, readPatches } from "./discussion.ts";
import { explainFailure, statusOf } from "./failures.ts";
import { Gate } from "./gate.ts";
import type { Identity } from "./identity.ts";
import { closing, labelling, reopening, unlabelling } from "./issue-writes.ts";
import { listIssues, listLabels, listOwnRepos } from "./lists.ts";
import { proposing } from "./proposal.ts";
import { Rest } from "./rest.ts";
import { searchIssues } from "./search.ts";
import { checkWriter, writeOnce, type Write } from "./write.ts";

type Work<T> = (rest: Rest, gate: Gate) => Promise<T>;

/** GitHub for one run. `whoNow` is asked at each call, since a token can come, go or be renewed meanwhile. */
export function connectGitHub(
  apiUrl: string,
  whoNow: () => Promise<Identity>,
  { signal, audit, fence }: { signal: AbortSignal; audit: Audit; fence?: () => Promise<void> },
): GitHub {
  const gates = new Map<string | undefined, Gate>();

  async function act<T>(identity: Identity, repo: string, subject: string, work: Work<T>): Promise<T> {
    const { renew } = identity;
    const attempt = async (mayRenew: boolean): Promise<T> => {
      const token = await identity.token(repo);
      const gate = gates.get(token) ?? new Gate(new Rest(apiUrl, token, signal), identity);
      gates.set(token, gate);
      try {
        return await work(gate.rest, gate);
      } catch (error) {
        if (statusOf(error) !== 401 || !token || !renew || !mayRenew) throw explainFailure(error, subject, !token);
        gates.delete(token);
        await renew(token, repo);
        return attempt(false);
      }
    };
    return attempt(true);
  }

  async function read<T>(repo: string, subject: string, work: Work<T>): Promise<T> {
    return act(await whoNow(), repo, subject, (rest, gate) => gate.read(repo, subject, () => work(rest, gate)));
  }

  async function write<T>(change: Write<T>): Promise<T> {
    const { repo, subject } = change;
    const identity = await whoNow();
    await checkWriter(identity, repo, subject, audit);
    return act(identity, repo, subject, (rest, gate) =>
      gate.write(repo, subject, () => writeOnce(rest, change, audit, fence)),
    );
  }

  async function change(made: Write<true>): Promise<void> {
    await write(made);
  }

  return {
    repo: (name) => read(name, name, (_rest, gate) => gate.repo(name)),
    issue: (ref) => read(ref.repo, formatRef(ref), (rest) => readIssue(rest, ref)),
    labels: (repo) => read(repo, repo, (rest) => listLabels(rest, repo)),
    head: (ref) => read(ref.repo, formatRef(ref), (rest) => readHead(rest, ref)),
    file: (repo, path, commit) => read(repo, repo, (rest) => readFile(rest, repo, path, commit)),
    discussion: (ref) => read(ref.repo, formatRef(ref), (rest) => readDiscussion(rest, ref)),
    issues: (repo, query) => read(repo, repo, (rest) => listIssues(rest, repo, query)),
    async ownRepos() {
      const identity = await whoNow();
      return identity.personal ? act(identity, "", "your repositories", listOwnRepos) : [];
    },
    patches: (ref) => read(ref.repo, formatRef(ref), (rest) => readPatches(rest, ref)),
    search: (repo, query) => read(repo, repo, (rest) => searchIssues(rest, repo, query)),
    comment: (ref, body, key) => write(commenting(ref, body, key)),
    uncomment: (ref, key) => change(uncommenting(ref, key)),
    addLabels: (ref, labels) => change(labelling(ref, labels)),
    removeLabel: (ref, label) => change(unlabelling(ref, label)),
    close: (ref, reason) => change(closing(ref, reason)),
    reopen: (ref) => change(reopening(ref)),
    propose: (proposal) => write(proposing(proposal)),
    review: (ref, review, key) => write(reviewing(ref, review, key)),
  };
}
