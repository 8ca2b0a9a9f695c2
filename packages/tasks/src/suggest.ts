import { MINUTE, type Suggestion, type Task, type TaskContext } from "@jumpseat/core";
import { defaultRepo, openCustomizations, type CustomizationPorts } from "@jumpseat/toolkit";
import { promptNames } from "./prompt-files/find.ts";

const MAX_SUGGESTIONS = 25;

const plain = (value: string): Suggestion => ({ label: value, value });

type SourcePorts = CustomizationPorts & Pick<TaskContext, "agent" | "settings" | "tasks">;

/** A label is the bare name, because Discord submits the label if the user types on after choosing it. */
async function prompts(context: SourcePorts, repo?: string): Promise<Suggestion[]> {
  return repo ? promptNames(await openCustomizations(context, repo), context.tasks).map(plain) : [];
}

const SOURCES: Record<string, (context: SourcePorts, repo?: string) => Promise<Suggestion[]>> = {
  prompt: prompts,
  command: async (context, repo) => [
    plain("all"),
    ...(await prompts(context, repo)),
    ...context.tasks.map(({ name }) => plain(name)),
  ],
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
