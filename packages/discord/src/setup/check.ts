import { diagnostic, messageOf, SurfaceError, type Diagnostic } from "@jumpseat/core";
import { Routes } from "discord-api-types/v10";
import { ENDPOINT_PROBLEM, MESSAGE_CONTENT_BENEFITS, readApplication } from "./application.ts";
import { DiscordApi, type DiscordOptions } from "../client.ts";
import { withIdSchema } from "../ids.ts";
import { inviteUrl } from "./manifest.ts";

/** Checks DISCORD_TOKEN. It uses only REST, so it does not count against Discord's daily login limit. */
export async function checkDiscordToken(options: DiscordOptions): Promise<Diagnostic> {
  const api = new DiscordApi(options, { waitOnRateLimit: true });
  try {
    const { id, hasMessageContent, hasEndpoint } = await readApplication(api);
    if (hasEndpoint) return diagnostic.failure(ENDPOINT_PROBLEM);
    const servers = withIdSchema.array().parse(await api.get(Routes.userGuilds()));
    const warnings = [
      servers.length === 0 && `The bot of DISCORD_TOKEN is on no server. Add it to one: ${inviteUrl(id)}`,
      !hasMessageContent &&
        `Application ${id} works, but lacks the optional Message Content intent. ${MESSAGE_CONTENT_BENEFITS} Turn it on under Bot in the Developer Portal, and restart Jumpseat.`,
    ].filter(Boolean);
    if (warnings.length > 0) return diagnostic.warning(warnings.join(" "));
    return diagnostic.good(`application ${id}, with the optional Message Content intent`);
  } catch (error) {
    if (error instanceof SurfaceError && error.failure.kind === "refused")
      return diagnostic.failure("Discord refused DISCORD_TOKEN. Under Bot, choose Reset Token, and copy the new one.");
    const cause = messageOf(error instanceof SurfaceError ? error.cause : error);
    return diagnostic.failure(`Discord cannot be reached (${cause}). Check the network, and DISCORD_API_URL.`);
  }
}
