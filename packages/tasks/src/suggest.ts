import { MINUTE, type Suggestion, type Task, type TaskContext } from "@jumpseat/core";
import { defaultRepo } from "@jumpseat/toolkit";

const MAX_SUGGESTIONS = 25;

const plain = (value: string): Suggestion => ({ label: value, value });

const SOURCES: Record<
  string,
  (context: Pick<TaskContext, "github" | "agent" | "settings">, repo?: string) => Promise<Suggestion[]>
> = {
  async repo({ github, settings }, repo) {
    const listed = settings.listedRepos.filter((name) => !/[*?{[]/.test(name));
    return [...new Set([...(repo ? [repo] : []), ...(await github.ownRepos()), ...listed])].map(plain);
  },
  async ref({ github }, repo) {
    const { issues } = repo ? await github.issues(repo, { state: "open" }) : { issues: [] };
    return issues.map(({ number, title }) => ({ label: `#${number} ${title}`, value: `#${number}` }));
  },
  model: async ({ agent }) => ((await agent.models()) ?? []).map(({ id }) => plain(id)),
};

/**
 * Provides autocomplete suggestions. The command's text is a key of `SOURCES`, followed by what the user has typed so
 * far.
 */
export const suggest: Task = {
  name: "suggest",
  forms: [],
  lane: "instant",
  hidden: true,
  takes: "prose",

  async run(context) {
    const { command, request, kv, signal } = context;
    const [kind = "", ...words] = command.text.toLowerCase().split(/\s+/);
    const repo = await defaultRepo(context);
    // Cache the unfiltered list for each user, so that it is not fetched again on every keystroke.
    const storeKey = { key: `suggestions:${request.requester.id}:${kind}:${repo ?? ""}`, ttlMs: MINUTE };
    const all = await kv.cached<Suggestion[]>(
      storeKey,
      signal,
      async () => (await SOURCES[kind]?.(context, repo)) ?? [],
    );
    return {
      data: all
        .filter(({ label }) => words.every((word) => label.toLowerCase().includes(word)))
        .slice(0, MAX_SUGGESTIONS),
    };
  },
};
