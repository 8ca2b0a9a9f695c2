import {
  diagnostic,
  trialRequest,
  type Diagnostic,
  type Log,
  type SurfaceTrial,
  type TrialArtifact,
} from "@jumpseat/core";
import { WebClient, type WebAPICallResult } from "@slack/web-api";
import { z } from "zod";
import { clientOptions, slackErrorCode, type SlackOptions } from "../client.ts";
import { withSurfaceErrors } from "../failures.ts";
import { parseThreadId, threadId } from "../ids.ts";
import { readMessages } from "../outbound/posts.ts";
import { slackSurfaces } from "../outbound/surfaces.ts";

const POSTING_METHODS = ["chat.postMessage", "chat.startStream"];
const STREAMING_METHODS = ["chat.startStream", "chat.appendStream"];
const ALREADY_DELETED = ["file_not_found", "file_deleted"];

const createdSchema = z.object({ ts: z.string().optional(), file_id: z.string().optional() });

class RecordingClient extends WebClient {
  readonly postedMessages = new Set<string>();
  readonly uploadedFiles = new Set<string>();
  /** Why a streaming call failed. The surface hides that, by falling back to edits. */
  streamingFailure?: string;

  override async apiCall(method: string, options?: Record<string, unknown>): Promise<WebAPICallResult> {
    const result = await super.apiCall(method, options).catch((error: unknown) => {
      if (STREAMING_METHODS.includes(method))
        this.streamingFailure ??= `${method}: ${slackErrorCode(error) ?? "no answer"}`;
      throw error;
    });
    const { ts, file_id: file } = createdSchema.safeParse(result).data ?? {};
    if (ts && POSTING_METHODS.includes(method)) this.postedMessages.add(ts);
    if (file) this.uploadedFiles.add(file);
    return result;
  }
}

export async function slackTrial(
  options: SlackOptions,
  channel: string,
  runId: string,
  log: Log,
): Promise<SurfaceTrial> {
  const client = new RecordingClient(options.botToken, clientOptions(options, log));
  const { user_id: bot = "", team_id: team = "" } = await withSurfaceErrors(client.auth.test());
  const surfaces = slackSurfaces(options, log, client);
  const place = { platform: "slack", channel, details: { team } } as const;
  const run = { id: runId, direct: false };
  // A stream in a channel must be addressed to a user, and the bot is the only one that it cannot disturb.
  const streamingSurface = surfaces(trialRequest(place, `slack:${bot}`), run);

  return {
    surface: surfaces(trialRequest(place), run),
    streamingSurface,
    describeStreaming: () => describeStreaming(client.streamingFailure),
    async artifacts(thread) {
      const messages = new Set(client.postedMessages);
      // Only the thread shows the message that shares a file, and a post whose reply was lost.
      if (thread) for (const ts of await ownMessages(client, thread, bot)) messages.add(ts);
      const newestFirst = [...messages].sort().reverse();
      return [
        ...[...client.uploadedFiles].map((file) => ({
          name: `the file ${file}`,
          remove: () => deleteFile(client, file),
        })),
        ...newestFirst.map((ts): TrialArtifact => ({
          name: `the message ${ts}`,
          remove: () => streamingSurface.remove(threadId(channel, ts), ts).then(() => undefined),
        })),
      ];
    },
  };
}

function describeStreaming(failure: string | undefined): Diagnostic {
  if (!failure) return diagnostic.good("a message grew as a native stream");
  return diagnostic.warning(
    `Slack did not take a stream (${failure}), so the message grew by edits. Answers arrive either way. This stream was addressed to the bot itself: to see whether people get one, ask Jumpseat a question in the channel.`,
  );
}

/** Returns what it could read, so that a failure here does not keep the recorded messages from being removed. */
async function ownMessages(client: WebClient, thread: string, bot: string): Promise<string[]> {
  const location = parseThreadId(thread);
  const found = [location.ts];
  try {
    for await (const { ts, user } of readMessages(client, location)) if (user === bot) found.push(ts);
    return found;
  } catch {
    return found;
  }
}

async function deleteFile(client: WebClient, file: string): Promise<undefined> {
  const deleting = client.files.delete({ file }).catch((error: unknown) => {
    if (!ALREADY_DELETED.includes(slackErrorCode(error) ?? "")) throw error;
  });
  await withSurfaceErrors(deleting);
}
