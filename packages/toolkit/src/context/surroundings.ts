import { toUserError, type ChatPost, type QuotedMessage, type Ref, type TaskContext } from "@jumpseat/core";
import { defaultRepo, type RepoLookup } from "../repos.ts";
import { readPosts } from "./posts.ts";
import { readThreadMemory, type ThreadMemory } from "./thread-memory.ts";

export type SurroundingsPorts = RepoLookup & Pick<TaskContext, "chat" | "conversation" | "signal">;

/** What is known about a request without asking GitHub. Its repository and subject are pure functions of this. */
export interface Surroundings {
  /** The command's arguments. */
  text: string;
  /** The issue that the request came from, as a GitHub comment does. */
  origin?: Ref;
  quoted: QuotedMessage[];
  hasFiles: boolean;
  /** Oldest first. */
  posts: ChatPost[];
  /** Why the thread could not be read, if it could not. */
  threadFailure?: string;
  memory: ThreadMemory;
  /** The repository that the `--repo` option or the request's origin fixes. */
  fixedRepo?: string;
  defaultRepo?: string;
  listedRepos: string[];
  serverUrl: string;
}

export async function readSurroundings(ports: SurroundingsPorts): Promise<Surroundings> {
  const { command, request, settings } = ports;
  const [thread, memory, fallback] = await Promise.all([
    readThread(ports),
    readThreadMemory(ports),
    defaultRepo(ports),
  ]);
  return {
    text: command.text,
    origin: request.subject,
    quoted: request.quoted ?? [],
    hasFiles: Boolean(request.attachments?.length),
    ...thread,
    memory,
    fixedRepo: command.options.repo ?? request.subject?.repo,
    defaultRepo: fallback,
    listedRepos: settings.listedRepos,
    serverUrl: settings.serverUrl,
  };
}

/** A command that names what it needs still works where the bot may not read the thread. */
async function readThread(ports: SurroundingsPorts): Promise<Pick<Surroundings, "posts" | "threadFailure">> {
  try {
    return { posts: await readPosts(ports) };
  } catch (error) {
    if (ports.signal.aborted) throw error;
    return { posts: [], threadFailure: toUserError(error).message };
  }
}
