import type { RequestMethod, RouteLike } from "@discordjs/rest";
import { diagnostic, trialRequest, type SurfaceTrial, type TrialArtifact } from "@jumpseat/core";
import { RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import { z } from "zod";
import { DiscordApi, type DiscordCallOptions, type DiscordOptions } from "../client.ts";
import { ignoreCodes, refusedWith } from "../failures.ts";
import { InteractionWebhooks } from "../outbound/interactions.ts";
import { DiscordSurface } from "../outbound/surface.ts";

const postedSchema = z.object({ id: z.string(), channel_id: z.string() });

/** A trial has no interaction, so nothing is ever stored. */
const NO_STORE = { get: () => Promise.resolve(undefined), set: () => Promise.resolve() };

class RecordingApi extends DiscordApi {
  /** The channel of each message that was posted, by its id, oldest first. */
  readonly posted = new Map<string, string>();

  protected override async request(
    method: RequestMethod,
    route: RouteLike,
    options?: DiscordCallOptions,
  ): Promise<unknown> {
    const result = await super.request(method, route, options);
    const message = route.endsWith("/messages") && postedSchema.safeParse(result).data;
    if (message) this.posted.set(message.id, message.channel_id);
    return result;
  }
}

export function discordTrial(options: DiscordOptions, channel: string, runId: string): SurfaceTrial {
  const api = new RecordingApi(options, { waitOnRateLimit: false });
  const request = trialRequest({ platform: "discord", channel });
  const surface = new DiscordSurface(api, new InteractionWebhooks(api, NO_STORE), request, {
    id: runId,
    direct: false,
  });
  return {
    surface,
    describeStreaming: () => diagnostic.good("a message grew by edits"),
    artifacts(thread) {
      // A file is deleted with the message that carries it.
      const messages = [...api.posted].reverse().map(([id, location]): TrialArtifact => ({
        name: `the message ${id}`,
        remove: () => surface.remove(location, id).then(() => undefined),
      }));
      const started = thread && thread !== channel;
      const threads = started ? [{ name: `the thread ${thread}`, remove: () => removeThread(api, thread) }] : [];
      return Promise.resolve([...messages, ...threads]);
    },
  };
}

async function removeThread(api: DiscordApi, thread: string): Promise<string | undefined> {
  try {
    await api.delete(Routes.channel(thread)).catch(ignoreCodes(Code.UnknownChannel));
    return undefined;
  } catch (error) {
    if (!refusedWith(error, Code.MissingPermissions, Code.MissingAccess)) throw error;
    await api.patch(Routes.channel(thread), { body: { archived: true } });
    return "The empty thread is archived, because deleting it takes Manage Threads, which Jumpseat does not ask for.";
  }
}
