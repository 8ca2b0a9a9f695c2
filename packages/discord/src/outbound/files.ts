import {
  ATTACHMENT_TOO_LARGE,
  inlineCode,
  MINUTE,
  readAttachment,
  SurfaceError,
  type Attachment,
} from "@jumpseat/core";
import type { DiscordOptions } from "../client.ts";

const FILE_ORIGINS = ["https://cdn.discordapp.com", "https://media.discordapp.net"];

/** Downloads an attachment from Discord's CDN. The URL is signed, so the bot's token is not sent. */
export async function download({ apiUrl }: DiscordOptions, { name, url }: Attachment): Promise<Uint8Array> {
  const refuse = (reason: string): SurfaceError =>
    new SurfaceError({ kind: "refused", hint: `I cannot read ${inlineCode(name)}. ${reason}` });
  if (![...FILE_ORIGINS, new URL(apiUrl).origin].includes(URL.parse(url)?.origin ?? ""))
    throw refuse("It is not stored in Discord. Attach the file itself.");

  try {
    const response = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(MINUTE) });
    if (!response.ok) {
      await response.body?.cancel();
      if (response.status === 429 || response.status >= 500) throw new SurfaceError({ kind: "unsure" });
      throw refuse("It is no longer in Discord. Attach it again.");
    }
    const bytes = await readAttachment(response.body);
    if (!bytes) throw refuse(ATTACHMENT_TOO_LARGE);
    return bytes;
  } catch (cause) {
    throw cause instanceof SurfaceError ? cause : new SurfaceError({ kind: "unsure" }, { cause });
  }
}
