import {
  ATTACHMENT_TOO_LARGE,
  inlineCode,
  MAX_ATTACHMENT_BYTES,
  MINUTE,
  readAttachment,
  SurfaceError,
  type Attachment,
  type TextFile,
} from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import type { SlackOptions } from "../client.ts";
import { withSurfaceErrors } from "../failures.ts";
import type { SlackLocation } from "../ids.ts";
import { escapeMentions } from "../text.ts";
import { openDirectMessages, postMessage, readMessages } from "./posts.ts";

const MAX_REDIRECTS = 3;
const FILE_ORIGINS = ["https://files.slack.com", "https://files-origin.slack.com", "https://files.slack-gov.com"];

const NO_SCOPE =
  "Slack did not let me read it. Jumpseat's operator must give the app the `files:read` scope and reinstall it.";

/** Slack rejects an empty file, so one is sent as a single newline. */
const bytesOf = ({ content }: TextFile): Buffer => Buffer.from(content || "\n");

export async function upload(client: WebClient, { channel, ts }: SlackLocation, file: TextFile): Promise<void> {
  const destination = ts ? { channel_id: channel, thread_ts: ts } : { channel_id: channel };
  await withSurfaceErrors(client.filesUploadV2({ ...destination, filename: file.name, file: bytesOf(file) }));
}

/** Sends a file that the bot may not share in `thread` to the requester's direct messages, and says so in the thread. */
export async function uploadToUser(
  client: WebClient,
  user: string,
  thread: Required<SlackLocation>,
  file: TextFile,
  again: boolean,
): Promise<void> {
  const direct = { channel: await openDirectMessages(client, user) };
  if (!again || !(await wasUploaded(client, direct, file, thread.ts))) await upload(client, direct, file);
  const text = `I am not in this channel, so I sent ${escapeMentions(inlineCode(file.name))} to your direct messages. To get files here, invite me with \`/invite @Jumpseat\`.`;
  await postMessage(client, thread, { text, footer: [] }, {}, "file-moved");
}

/**
 * Whether the file was already shared after the message `since`. An upload cannot carry an idempotency key, so it is
 * matched by name and size.
 */
export async function wasUploaded(
  client: WebClient,
  location: SlackLocation,
  file: TextFile,
  since = "",
): Promise<boolean> {
  const { length } = bytesOf(file);
  for await (const { ts, files } of readMessages(client, location)) {
    if (ts > since && files.some(({ name, bytes }) => name === file.name && bytes === length)) return true;
  }
  return false;
}

/**
 * Downloads an attachment. A file's URL can point to any host, as with a linked document, so redirects are followed
 * manually and the token is sent only to Slack.
 */
export async function download({ botToken, apiUrl }: SlackOptions, attachment: Attachment): Promise<Uint8Array> {
  const refuse = (why: string): SurfaceError =>
    new SurfaceError({ kind: "refused", hint: `I could not open ${inlineCode(attachment.name)}. ${why}` });
  const origins = [...FILE_ORIGINS, new URL(apiUrl).origin];
  const isSlack = (url: URL | null): url is URL => url !== null && origins.includes(url.origin);

  let url = URL.parse(attachment.url);
  if (!isSlack(url)) throw refuse("It is not stored in Slack. Upload the file itself.");
  if (attachment.bytes > MAX_ATTACHMENT_BYTES) throw refuse(ATTACHMENT_TOO_LARGE);

  const signal = AbortSignal.timeout(MINUTE);
  for (let hops = 0; hops <= MAX_REDIRECTS && isSlack(url); hops++) {
    const response: Response = await fetch(url, {
      headers: { authorization: `Bearer ${botToken}` },
      redirect: "manual",
      signal,
    });
    const { ok, status, headers } = response;
    if (ok) {
      const bytes = await readAttachment(response.body);
      if (!bytes) throw refuse(ATTACHMENT_TOO_LARGE);
      const isLoginPage = headers.get("content-type")?.startsWith("text/html") && bytes.length !== attachment.bytes;
      if (isLoginPage) break;
      return bytes;
    }
    await response.body?.cancel();
    if (status === 429)
      throw new SurfaceError({ kind: "limited", waitMs: (Number(headers.get("retry-after")) || 1) * 1000 });
    if (status >= 500) throw new SurfaceError({ kind: "unsure" });
    if (status === 404) throw refuse("It is no longer in Slack. Attach it again.");
    const location = headers.get("location");
    url = location ? URL.parse(location, url.href) : null;
  }
  // Slack rejects a token by serving its login page, or by redirecting to it.
  throw refuse(NO_SCOPE);
}
