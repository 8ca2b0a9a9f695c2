import { clip, inlineCode, JumpseatError, parseRepo, TO_REQUESTER, wordsOf, type Task } from "@jumpseat/core";
import { channelRepoKey, defaultRepo, say } from "@jumpseat/toolkit";

export const repo: Task = {
  name: "repo",
  forms: [["[owner/repo]", "Show or set this channel's default repository; `repo none` unsets it"]],
  examples: ["repo", "repo acme/shop", "repo none"],
  lane: "instant",
  readOnly: ({ text }) => text === "",
  audience: TO_REQUESTER,
  takes: (text) => !/\s/.test(text),
  fits: (text) => /^(?:none)?$/i.test(text) || parseRepo(text) !== undefined,

  async run(context) {
    const { command, kv, github } = context;
    const [typed] = wordsOf(command.text);
    if (typed?.toLowerCase() === "none") await kv.delete(channelRepoKey(context));
    else if (typed) await kv.set(channelRepoKey(context), (await github.repo(read(typed))).name);

    const current = await defaultRepo(context);
    const text = current
      ? `The default repository here is ${inlineCode(current)}.`
      : "There is no default repository here. Set one with `repo owner/repo`.";
    return say(context, text, { repo: current ?? null });
  },
};

function read(typed: string): string {
  const name = parseRepo(typed);
  if (name) return name;
  throw new JumpseatError("usage", `${inlineCode(clip(typed, 80))} is not a repository. Try \`repo owner/repo\`.`);
}
