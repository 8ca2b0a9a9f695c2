import { clip, inlineCode, JumpseatError, parseRepo, wordsOf, type Task } from "@jumpseat/core";
import { channelRepoKey, defaultRepo, say } from "@jumpseat/toolkit";
import { handleHostPress, runNetworkCommand, type HostRequest } from "./network/index.ts";
import { isNetworkCommand, parseNetworkCommand } from "./network/parse.ts";

export const repo: Task<HostRequest> = {
  name: "repo",
  forms: [
    ["[owner/repo]", "Show or set this channel's default repository; `repo none` unsets it"],
    ["network [allow|remove|request <host>]", "The extra hosts that a repository's agents may reach"],
  ],
  examples: [
    "repo",
    "repo acme/shop",
    "repo none",
    "repo network acme/shop",
    "repo network allow cdn.example.com acme/shop",
  ],
  lane: "instant",
  readOnly: ({ text }) => text === "" || networkVerb(text) === "list",
  audience: ({ command }) => (networkVerb(command.text) === "request" ? "thread" : "requester"),
  sharedButtons: true,
  takes: (text) => !/\s/.test(text) || isNetworkCommand(text),
  fits: (text) => /^(?:none)?$/i.test(text) || parseRepo(text) !== undefined || isNetworkCommand(text),
  check: networkVerb,
  resume: handleHostPress,

  async run(context) {
    const { command, kv, github } = context;
    if (isNetworkCommand(command.text)) return runNetworkCommand(context);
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

function networkVerb(text: string): string | undefined {
  return isNetworkCommand(text) ? parseNetworkCommand(text).verb : undefined;
}

function read(typed: string): string {
  const name = parseRepo(typed);
  if (name) return name;
  throw new JumpseatError("usage", `${inlineCode(clip(typed, 80))} is not a repository. Try \`repo owner/repo\`.`);
}
