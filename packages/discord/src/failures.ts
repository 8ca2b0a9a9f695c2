import { DiscordAPIError, RateLimitError } from "@discordjs/rest";
import { messageOf, SurfaceError, type SurfaceFailure } from "@jumpseat/core";
import { RESTJSONErrorCodes as Code } from "discord-api-types/v10";

export type DiscordPermission =
  | "View Channel"
  | "Send Messages"
  | "Send Messages in Threads"
  | "Create Public Threads"
  | "Attach Files"
  | "Read Message History";

const DIRECT_MESSAGES_CLOSED =
  "I cannot send you a direct message. Allow them in this server's privacy settings, and try again.";

/** Discord uses either code for a user who does not take direct messages from the bot. */
export const DIRECT_MESSAGE_REFUSALS = [
  Code.CannotSendMessagesToThisUser,
  Code.CannotSendMessagesToThisUserDueToHavingNoMutualGuilds,
];

const BLOCKED_BY_AUTOMOD =
  "This server's AutoMod blocked my post. Ask in a direct message, or ask a server administrator to exempt my role.";
const FILE_TOO_LARGE = "The file is larger than Discord allows here. Ask for less, so that the file is smaller.";

const HINTS: Partial<Record<number, string>> = {
  [Code.UnknownChannel]: "This channel no longer exists, or I am not in its server. Use another channel.",
  ...Object.fromEntries(DIRECT_MESSAGE_REFUSALS.map((code) => [code, DIRECT_MESSAGES_CLOSED])),
  [Code.CannotSendMessagesInNonTextChannel]:
    "This channel takes no messages. Use a text channel, a thread or a forum post.",
  [Code.ThreadLocked]: "This thread is locked. Use another, or ask a moderator to unlock it.",
  [Code.MaximumActiveThreads]: "This server has all the active threads that Discord allows. Close some, or ask in one.",
  [Code.MessageWasBlockedByAutomaticModeration]: BLOCKED_BY_AUTOMOD,
  [Code.TitleWasBlockedByAutomaticModeration]: BLOCKED_BY_AUTOMOD,
  [Code.MessageBlockedByHarmfulLinksFilter]: "Discord blocked the answer for a link in it. Ask for one without links.",
  [Code.RequestEntityTooLarge]: FILE_TOO_LARGE,
  [Code.FileUploadedExceedsMaximumSize]: FILE_TOO_LARGE,
};

/**
 * Replaces the library's error as the `cause`. That error holds the request's body and URL, which can contain sign-in
 * codes and interaction tokens that must not reach the log.
 */
class RedactedDiscordError extends Error {
  constructor(
    message: string,
    readonly code?: number,
  ) {
    super(message);
  }
}

/** Converts an error from a Discord call into a `SurfaceError`, which tells the delivery loop whether to retry. */
export function toSurfaceError(error: unknown, needs: DiscordPermission[]): SurfaceError {
  const code = error instanceof DiscordAPIError ? Number(error.code) : undefined;
  return new SurfaceError(classifyFailure(error, needs), { cause: new RedactedDiscordError(messageOf(error), code) });
}

function classifyFailure(error: unknown, needs: DiscordPermission[]): SurfaceFailure {
  if (error instanceof RateLimitError)
    return { kind: "limited", waitMs: Math.max(error.retryAfter, error.timeToReset) };
  if (!(error instanceof DiscordAPIError)) return { kind: "unsure" };
  if (error.code === Code.UnknownMessage) return { kind: "gone" };
  return { kind: "refused", hint: hintFor(error, needs) };
}

function hintFor({ status, code, message }: DiscordAPIError, needs: DiscordPermission[]): string {
  if (code === Code.MissingAccess) return missingPermissionsHint(["View Channel", ...needs]);
  if (code === Code.MissingPermissions && needs.length > 0) return missingPermissionsHint(needs);
  if (status === 401) return "Discord refused the bot's token. Jumpseat's operator must renew DISCORD_TOKEN.";
  // Every error from the API itself has a code.
  if (!Number.isInteger(code))
    return `A proxy or firewall answered ${status} in place of Discord. Jumpseat's operator must check the network, and DISCORD_API_URL.`;
  return HINTS[Number(code)] ?? `Discord refused this (${code}: ${message.split("\n", 1).join()}).`;
}

function missingPermissionsHint(needs: DiscordPermission[]): string {
  const names = new Intl.ListFormat("en").format(needs.map((need) => `**${need}**`));
  return `I lack a permission in this channel. Ask a server administrator to give me ${names}.`;
}

/** Whether Discord refused a call with one of these codes. */
export function refusedWith(error: unknown, ...codes: Code[]): boolean {
  const cause = error instanceof SurfaceError ? error.cause : undefined;
  return cause instanceof RedactedDiscordError && codes.some((code: number) => code === cause.code);
}

/** Returns a `catch` handler that ignores these Discord error codes and rethrows anything else. */
export function ignoreCodes(...codes: Code[]): (error: unknown) => undefined {
  return (error) => {
    if (!refusedWith(error, ...codes)) throw error;
  };
}
