import type { Settings } from "@jumpseat/config";
import { count, diagnostic, messageOf, type Diagnostic } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { connectForCommand } from "../service/storage.ts";

const REMEDIES: [reply: RegExp, remedy: string][] = [
  [/\bOOM\b/, "Redis is full: raise its maxmemory."],
  [/\bMISCONF\b/, "Redis cannot write to its disk: free some space there."],
  [/\bREADONLY\b/, "This is a replica: point REDIS_URL at the primary."],
  [/\bNOPERM\b|\bACL\b|can't run this command/, "Grant that to the user in REDIS_URL, with ACL SETUSER."],
];

/** Checks the server and its settings, and then the queue. There is no `queue` if Redis cannot be used at all. */
export async function checkStorage(settings: Settings): Promise<{ redis: Diagnostic; queue?: Diagnostic }> {
  try {
    const { storage, store } = await connectForCommand(settings);
    try {
      return { redis: await checkDurability(store, settings), queue: await checkQueue(storage.connect("wait"), store) };
    } finally {
      await storage.close();
    }
  } catch (error) {
    return { redis: diagnostic.failure(withRemedy(messageOf(error))) };
  }
}

async function checkDurability(store: Store, { redisUrl, dataDir }: Settings): Promise<Diagnostic> {
  const risks = await store.risks();
  if (risks.length > 0) return diagnostic.warning(`At REDIS_URL: ${risks.join(" ")}`);
  return diagnostic.good(redisUrl ? "it answers at REDIS_URL" : `private, in ${dataDir}`);
}

/** BullMQ takes jobs only on a connection that waits out an outage. Other reads use the one that fails fast. */
async function checkQueue(waiting: Store, failFast: Store): Promise<Diagnostic> {
  try {
    await waiting.sendTestJob();
    const { length } = await failFast.workers.list();
    return diagnostic.good(`a test job came back with its events; ${count(length, "worker")} running`);
  } catch (error) {
    const problem = `A test job did not come back (${messageOf(error)}).`;
    return diagnostic.failure(withRemedy(problem, "Check REDIS_URL, and Redis's own log."));
  }
}

function withRemedy(problem: string, fallback = ""): string {
  // The message of a refused server already ends with the line to run.
  if (problem.includes("ACL SETUSER")) return problem;
  return `${problem} ${REMEDIES.find(([reply]) => reply.test(problem))?.[1] ?? fallback}`.trim();
}
