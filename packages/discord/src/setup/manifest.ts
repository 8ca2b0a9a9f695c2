import type { Task } from "@jumpseat/core";
import { PermissionFlagsBits as Permissions } from "discord-api-types/v10";
import { commandDefinitions } from "./commands.ts";

export const NEW_DISCORD_APP_URL = "https://discord.com/developers/applications?new_application=true";

const SCOPES = ["bot", "applications.commands"];
const PERMISSIONS = String(
  Permissions.ViewChannel |
    Permissions.SendMessages |
    Permissions.CreatePublicThreads |
    Permissions.SendMessagesInThreads |
    Permissions.AttachFiles |
    Permissions.ReadMessageHistory,
);

/**
 * Describes the permissions and commands that Jumpseat needs, in the format of Discord's API. It is for reference only,
 * since Discord cannot import a manifest.
 */
export function discordManifest(tasks: readonly Task[]): object {
  return { install_params: { scopes: SCOPES, permissions: PERMISSIONS }, commands: commandDefinitions(tasks) };
}

export function inviteUrl(application: string): string {
  return `https://discord.com/oauth2/authorize?client_id=${application}&scope=${SCOPES.join("+")}&permissions=${PERMISSIONS}`;
}
