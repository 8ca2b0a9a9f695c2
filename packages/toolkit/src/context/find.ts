import {
  formatRef,
  inlineCode,
  JumpseatError,
  resolveRef,
  type LooseRef,
  type Ref,
  type TaskContext,
} from "@jumpseat/core";
import { recordQuestion } from "./open-question.ts";
import { repoCandidates } from "./repo-candidates.ts";
import { issueCandidates, subjectOf, type Subject } from "./subject.ts";
import { readSurroundings, type SurroundingsPorts } from "./surroundings.ts";
import { rememberRepo } from "./thread-memory.ts";

const MAX_CHOICES = 5;

export type FindPorts = SurroundingsPorts & Pick<TaskContext, "id" | "inbox">;

/**
 * The repository to work in, which later requests in the thread then inherit. If several are possible, the requester
 * chooses with a button. Undefined if nothing names one and there is no default.
 */
export async function findRepo(ports: FindPorts): Promise<string | undefined> {
  const around = await readSurroundings(ports);
  const repo = await chooseRepo(ports, repoCandidates(around), around.defaultRepo);
  if (repo) await rememberRepo(ports, repo);
  return repo;
}

/** The likeliest repository, for a task that only reads and should not stop to ask. */
export async function likelyRepo(ports: SurroundingsPorts): Promise<string | undefined> {
  return repoCandidates(await readSurroundings(ports))[0];
}

/**
 * The issue or pull request that "this" or "it" means. If several are possible, the requester chooses with a button.
 * Undefined if the request's surroundings mention none.
 */
export async function findIssue(ports: FindPorts): Promise<Ref | undefined> {
  return choose(ports, "Which one do you mean?", issueCandidates(await readSurroundings(ports)), formatRef);
}

/**
 * Returns a function that completes the typed `refs`. A missing repository is that of the thread, or else the default.
 * Complete references need no lookup.
 */
export async function refResolver(ports: FindPorts, refs: LooseRef[]): Promise<(ref: LooseRef) => Ref> {
  const repo = refs.every((ref) => ref.repo?.includes("/")) ? undefined : await repoOfBareRefs(ports);
  return (ref) => resolveRef(ref, repo, ports.settings.serverUrl);
}

/** What "this" or "it" means, without reading GitHub or any file. */
export async function readSubject(ports: SurroundingsPorts): Promise<Subject | undefined> {
  return subjectOf(await readSurroundings(ports));
}

async function repoOfBareRefs(ports: FindPorts): Promise<string | undefined> {
  // In a list such as `#1 acme/api#7`, one item does not lend its repository to the others.
  const around = { ...(await readSurroundings(ports)), text: "" };
  const candidates = repoCandidates(around);
  return candidates[0] === around.defaultRepo ? around.defaultRepo : chooseRepo(ports, candidates, around.defaultRepo);
}

/** Where nobody can press a button, the default applies. */
async function chooseRepo(ports: FindPorts, candidates: string[], fallback?: string): Promise<string | undefined> {
  if (candidates.length > 1 && fallback && !canAsk(ports)) return fallback;
  return choose(ports, "Which repository?", candidates, (name) => name, "--repo ");
}

async function choose<T>(
  ports: FindPorts,
  question: string,
  candidates: T[],
  labelOf: (candidate: T) => string,
  option = "",
): Promise<T | undefined> {
  if (candidates.length <= 1) return candidates[0];
  const labels = candidates.slice(0, MAX_CHOICES).map(labelOf);
  const pressed = canAsk(ports) ? await askToChoose(ports, question, labels) : undefined;
  if (typeof pressed === "number") return candidates[pressed];
  const ways = labels.map((label) => inlineCode(option + label)).join(" or ");
  throw new JumpseatError("usage", `${question} None was chosen, so nothing was done. Ask again with ${ways}.`);
}

/** The requester may also type a label, which the router turns into a press. */
async function askToChoose(ports: FindPorts, text: string, labels: string[]): ReturnType<FindPorts["inbox"]["ask"]> {
  const withdraw = await recordQuestion(ports, { kind: "choice", runId: ports.id, labels });
  try {
    return await ports.inbox.ask({ text, choices: labels.map((label) => ({ label })) });
  } finally {
    await withdraw();
  }
}

function canAsk({ chat, request }: SurroundingsPorts): boolean {
  return chat !== undefined && !request.unattended && request.place?.platform !== "github";
}
