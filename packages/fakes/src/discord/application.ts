import { app } from "./app.ts";
import type { DiscordCommand } from "./commands.ts";
import type { FakeDiscordGateway } from "./gateway.ts";
import type { GuildState } from "./guild.ts";
import { userJson } from "./payloads.ts";

const MESSAGE_CONTENT_LIMITED = 1 << 19;

export function applicationJson(guild: GuildState, gateway: FakeDiscordGateway): object {
  const flags = gateway.messageContent ? MESSAGE_CONTENT_LIMITED : 0;
  return {
    id: app.id,
    name: "Jumpseat",
    icon: null,
    description: "",
    type: null,
    bot: userJson(guild, app.id),
    owner: userJson(guild, app.owner),
    team: null,
    verify_key: "0".repeat(64),
    flags,
    flags_new: String(flags),
    redirect_uris: [],
    eligible_oauth2_scopes: [],
    interactions_endpoint_url: gateway.interactionsEndpoint,
    role_connections_verification_url: null,
    explicit_content_filter: 0,
    approximate_guild_count: Number(guild.hasBot),
    approximate_user_install_count: 0,
    approximate_user_authorization_count: 0,
  };
}

export function commandJson(command: DiscordCommand): object {
  const id = String(command.type);
  return { ...command, id, version: id, application_id: app.id, default_member_permissions: null };
}

/** The servers that the bot is on. */
export function serversJson({ hasBot }: GuildState): object[] {
  const server = {
    id: app.guild,
    name: "Acme",
    icon: null,
    banner: null,
    owner: false,
    permissions: "0",
    features: [],
  };
  return hasBot ? [server] : [];
}
