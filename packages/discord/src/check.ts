import { finding, messageOf, SurfaceError, type Finding } from "@jumpseat/core";
import { Routes } from "discord-api-types/v10";
import { readApplication } from "./application.ts";
import { Api, type DiscordOptions } from "./client.ts";
import { identified } from "./ids.ts";
import { inviteUrl } from "./manifest.ts";

/** All of it is REST, so it spends none of the day's logins. */
export async function checkDiscordToken(options: DiscordOptions): Promise<Finding> {
  const api = new Api(options, { waits: true });
  try {
    const { id, readsMessages } = await readApplication(api);
    const servers = identified.array().parse(await api.get(Routes.userGuilds()));
    if (servers.length === 0)
      return finding.warning(`The bot of DISCORD_TOKEN is on no server. Add it to one: ${inviteUrl(id)}`);
    return finding.good(`application ${id}, ${readsMessages ? "with" : "without"} the optional Message Content intent`);
  } catch (error) {
    if (error instanceof SurfaceError && error.trouble.kind === "refused")
      return finding.failure("Discord refused DISCORD_TOKEN. Under Bot, choose Reset Token, and copy the new one.");
    const cause = messageOf(error instanceof SurfaceError ? error.cause : error);
    return finding.failure(`Discord cannot be reached (${cause}). Check the network, and DISCORD_API_URL.`);
  }
}
