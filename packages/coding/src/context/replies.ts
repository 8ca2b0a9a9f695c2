/** Reads the files and quoted messages that come with a reply, so that the agents get more than its words. */
import { toUserError, type FollowUp, type Inbox, type RunInput, type TaskContext } from "@jumpseat/core";
import { dataBlock, paragraphs, readRequestContext, type RequestContextPorts } from "@jumpseat/toolkit";
import { saveProgress, type FleetProgress, type ProgressPorts } from "../progress.ts";
import { extendBackground, type Background } from "./background.ts";

export type ReplyPorts = RequestContextPorts & ProgressPorts & Pick<TaskContext, "log">;

const NO_WORDS = "Take what I attached into account.";

function hasMaterial({ quoted = [], attachments = [] }: FollowUp): boolean {
  return quoted.length + attachments.length > 0;
}

/** For the input that resumes a run: adds what it carries to the background, and returns it with some text. */
export async function absorbInput(context: ReplyPorts, progress: FleetProgress, input: RunInput): Promise<RunInput> {
  if (input.type !== "message" || !hasMaterial(input)) return input;
  await extendBackground(context, await readMaterial(context, progress, input));
  return { ...input, text: input.text.trim() || NO_WORDS };
}

/**
 * An inbox for a fleet at work. A message's text includes what it quotes and its text files, because a running track has
 * read the background already. Its images are added to the background, where tracks look after each turn.
 */
export function inboxWithMaterial(context: ReplyPorts & { inbox: Inbox }, progress: FleetProgress): Inbox {
  const { inbox, log } = context;
  const expand = async (message: FollowUp): Promise<FollowUp> => {
    const { text, images } = await readMaterial(context, progress, message);
    await extendBackground(context, { text: "", images });
    return { ...message, text: paragraphs(message.text.trim() || NO_WORDS, text) };
  };
  return {
    async ask(question) {
      const answer = await inbox.ask(question);
      return typeof answer === "object" && hasMaterial(answer) ? expand(answer) : answer;
    },
    listen(take) {
      const expanded = new Map<string, FollowUp | undefined>();
      // A message stays in the inbox while its files download, so a run that ends meanwhile does not lose it.
      const takeWhenRead = (message: FollowUp): boolean => {
        if (!hasMaterial(message)) return take(message);
        const key = JSON.stringify(message);
        if (!expanded.has(key)) {
          expanded.set(key, undefined);
          expand(message).then(
            (result) => expanded.set(key, result),
            (err: unknown) => {
              log.warn({ err }, "could not read a reply's files");
            },
          );
        }
        const result = expanded.get(key);
        return result !== undefined && take(result);
      };
      inbox.listen(takeWhenRead);
    },
  };
}

/** A file that cannot be read does not end the run: the requester and the agent are told of it. */
async function readMaterial(context: ReplyPorts, progress: FleetProgress, message: FollowUp): Promise<Background> {
  const { text, quoted, attachments } = message;
  const read = (files: FollowUp["attachments"]): Promise<Background> =>
    readRequestContext(
      {
        ...context,
        command: { ...context.command, text },
        request: { ...context.request, quoted, attachments: files },
      },
      { repo: progress.origin.repo.name, publishes: true, newPosts: [] },
    );
  progress.hasPrivateContext = true;
  await saveProgress(context, progress);
  try {
    return await read(attachments);
  } catch (error) {
    context.signal.throwIfAborted();
    const notice = `The reply's files were left out. ${toUserError(error).message}`;
    await context.chat?.postEphemeral(notice);
    const rest = await read([]);
    return { ...rest, text: paragraphs(rest.text, dataBlock("left out", notice)) };
  }
}
