import type { Settings } from "@jumpseat/config";
import { runUrl, type Overview } from "@jumpseat/core";
import { signInKey } from "@jumpseat/github";
import type { Store } from "@jumpseat/store";

const RUNS_SHOWN = 5;

/** A user's sign-in state and latest runs, for Slack's Home tab. Instant commands such as `help` are left out. */
export async function overviewOf(requester: string, settings: Settings, { kv, runs }: Store): Promise<Overview> {
  const [signedIn, work] = await Promise.all([kv.get(signInKey(requester)), runs.listWork(requester, RUNS_SHOWN)]);
  return {
    canSignIn: settings.github.signIn !== undefined,
    login: settings.github.signIn && signedIn?.login,
    runs: work.slice(0, RUNS_SHOWN).map(({ order: { id, request, createdAt }, status }) => ({
      text: request.text,
      status,
      createdAt,
      url: runUrl(settings.publicUrl, id),
    })),
  };
}
