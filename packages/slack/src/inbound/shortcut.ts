/** The message shortcut: it opens a modal, whose submission becomes a request that quotes the message. */
import { HOUR, JumpseatError, toUserError } from "@jumpseat/core";
import type { KeyValueStore, Place, PlacedRequest, RequestService, StoreKey } from "@jumpseat/core";
import type { App } from "@slack/bolt";
import type { WebClient } from "@slack/web-api";
import { z } from "zod";
import type { SlackDirectory } from "../directory.ts";
import { isDirect, threadId } from "../ids.ts";
import { readMessage } from "../messages/read.ts";
import { messageSchema } from "../messages/schema.ts";
import { openDirectMessages } from "../outbound/posts.ts";
import { SHORTCUT_ID } from "../setup/manifest.ts";
import type { ChannelKind } from "./channel-kinds.ts";
import { modalError, shortcutModal, submissionSchema } from "./shortcut-modal.ts";

/** A modal must open within 3 s of the click. */
const NAMES_MS = 800;
const EXPIRED = "This form has expired. Copy your text, and use the shortcut on the message again.";
const MOVED = "I cannot post in this conversation, so I am answering in your direct messages.";

interface ShortcutDeps {
  client: WebClient;
  directory: SlackDirectory;
  kv: Pick<KeyValueStore, "get" | "set">;
  requestService: Pick<RequestService, "submit">;
  kindOf: (channel: string) => Promise<ChannelKind>;
  notify: (recipient: Pick<PlacedRequest, "place" | "requester">, text: string | undefined) => void;
}

type Draft = Omit<PlacedRequest, "text">;

/**
 * A request that waits for its modal. The message is stored because a modal carries only 3,000 characters, and the bot
 * may have no right to read the message again.
 */
const draftKey = (id: string): StoreKey<Draft> => ({ key: `slack-shortcut:${id}`, ttlMs: HOUR });

const shortcutSchema = z.object({
  trigger_id: z.string(),
  action_ts: z.string(),
  response_url: z.string(),
  team: z.object({ id: z.string() }).nullish(),
  user: z.object({ id: z.string(), team_id: z.string().optional() }),
  channel: z.object({ id: z.string() }),
  message: messageSchema,
});

export function handleShortcut(app: App, deps: ShortcutDeps): void {
  app.shortcut(SHORTCUT_ID, async ({ body, ack }) => {
    await openModal(deps, shortcutSchema.parse(body));
    await ack();
  });

  app.view(SHORTCUT_ID, async ({ body, view, ack }) => {
    await submit(deps, body.user.id, submissionSchema.parse(view)).then(
      () => ack(),
      (error: unknown) => ack(modalError(toUserError(error).message)),
    );
  });
}

async function openModal(
  { client, directory, kv, notify }: ShortcutDeps,
  shortcut: z.infer<typeof shortcutSchema>,
): Promise<void> {
  const { trigger_id: id, user, channel, message } = shortcut;
  const quoted = await directory.withNames(NAMES_MS, (nameOf) => readMessage(message, nameOf));
  const root = message.thread_ts ?? message.ts;
  const draft: Draft = {
    key: `slack:shortcut:${id}`,
    requester: { id: `slack:${user.id}`, kind: "person" },
    isMessage: true,
    quoted: [quoted],
    place: {
      platform: "slack",
      channel: channel.id,
      thread: threadId(channel.id, root),
      direct: isDirect(channel.id),
      details: {
        team: user.team_id ?? shortcut.team?.id ?? "",
        responseUrl: shortcut.response_url,
        post: shortcut.action_ts,
        shortcut: "yes",
        ...(root !== message.ts && { inThread: "yes" }),
      },
    },
  };
  try {
    await kv.set(draftKey(id), draft);
    await client.views.open({ trigger_id: id, view: shortcutModal(quoted, id) });
  } catch {
    notify(draft, "I could not open the form. Try the shortcut again, or forward the message to me.");
  }
}

async function submit(
  deps: ShortcutDeps,
  user: string,
  { draftId, text }: z.infer<typeof submissionSchema>,
): Promise<void> {
  const draft = await deps.kv.get(draftKey(draftId));
  if (!draft) throw new JumpseatError("usage", EXPIRED);
  const destination = await destinationOf(deps, user, draft.place);
  const submission = await deps.requestService.submit({ ...draft, ...destination, text });
  if (submission.outcome === "refused") throw new JumpseatError(submission.code, submission.message);
  if (submission.outcome === "ignored" && submission.refusal) throw submission.refusal;
  if (submission.outcome !== "accepted") return;
  const wasMoved = destination.place !== draft.place && submission.audience !== "requester";
  deps.notify(draft, wasMoved ? MOVED : submission.notice);
}

/** A shortcut also works where the bot cannot post, as between two people. It then answers in a direct message. */
async function destinationOf(
  { client, kindOf }: ShortcutDeps,
  user: string,
  place: Place,
): Promise<Pick<PlacedRequest, "place" | "external">> {
  const kind = place.direct ? undefined : await kindOf(place.channel);
  if (kind && kind !== "hidden") return { place, external: kind === "external" };
  const channel = await openDirectMessages(client, user);
  return { place: channel === place.channel ? place : { ...place, channel, thread: undefined, direct: true } };
}
