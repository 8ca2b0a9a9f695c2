import type { Task } from "@jumpseat/core";
import { PermissionFlagsBits as May } from "discord-api-types/v10";
import { commandDefinition } from "./commands.ts";

export const NEW_DISCORD_APP_URL = "https://discord.com/developers/applications?new_application=true";

const SCOPES = ["bot", "applications.commands"];
const PERMISSIONS = String(
  May.ViewChannel |
    May.SendMessages |
    May.CreatePublicThreads |
    May.SendMessagesInThreads |
    May.AttachFiles |
    May.ReadMessageHistory,
);

/** Discord has no manifest to paste. This is what Jumpseat asks for and registers, in the shapes of Discord's API. */
export function discordManifest(tasks: readonly Task[]): object {
  return { install_params: { scopes: SCOPES, permissions: PERMISSIONS }, commands: [commandDefinition(tasks)] };
}

export function inviteUrl(application: string): string {
  return `https://discord.com/oauth2/authorize?client_id=${application}&scope=${SCOPES.join("+")}&permissions=${PERMISSIONS}`;
}
