import type { ChatHistory, HistorySearch, Log, PlacedRequest, Platform } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { wasTaken } from "../intake/markers.ts";
import { HistoryReader, type Pacer } from "./history-reader.ts";
import { WINDOW_MS, type Gap } from "./presence.ts";

const MAX_MESSAGES = 500;
const RECENT_RUNS = 500;
/** Discord may block a bot that opens many direct channels in a short time. */
const MAX_PEOPLE = 20;

export interface ReplayDeps {
  platform: Platform;
  history: ChatHistory;
  pace: Pacer;
  store: Store;
  log: Log;
  signal: AbortSignal;
}

/** Submits a gap's messages that no gateway has taken, oldest first. Returns whether another search may find more. */
export async function replay(gap: Gap, deps: ReplayDeps): Promise<{ isWorthRetrying: boolean }> {
  const { history, pace, store, log, signal } = deps;
  const reader = new HistoryReader(pace, log, signal);
  const [from, to] = [Math.max(gap.from, Date.now() - WINDOW_MS), gap.to];
  if (from > gap.from) reader.skip(`messages before ${new Date(from).toISOString()}`, "they are over an hour old");
  if (from >= to) return reader;

  const found = await history.search({ from, to, ...(await recentUse(deps)), read: reader.read, skip: reader.skip });
  const inGap = found.filter(({ sentAt }) => sentAt >= from && sentAt <= to).sort((a, b) => a.sentAt - b.sentAt);
  let submitted = 0;
  for (const message of inGap) {
    signal.throwIfAborted();
    if (await wasTaken(store, message.key)) continue;
    if (submitted === MAX_MESSAGES) {
      reader.skip(`messages from ${new Date(message.sentAt).toISOString()}`, `over ${MAX_MESSAGES} were missed`);
      break;
    }
    if (message.sentAt < Date.now() - WINDOW_MS) {
      reader.skip(message.key, "it is over an hour old");
      continue;
    }
    await message.submit();
    submitted++;
  }
  log.info({ from: new Date(from), to: new Date(to), submitted, unread: reader.unread }, "looked for missed messages");
  return reader;
}

async function recentUse({
  platform,
  store,
}: ReplayDeps): Promise<Pick<HistorySearch, "recent" | "peopleWithoutDirect">> {
  const recent = (await store.runs.list({ limit: RECENT_RUNS }))
    .map(({ order }) => order.request)
    .filter((request): request is PlacedRequest => request.place?.platform === platform);
  const people = new Set(recent.map(({ requester }) => requester.id).filter((id) => id.startsWith(`${platform}:`)));
  for (const { requester, place } of recent) if (place.direct) people.delete(requester.id);
  return { recent, peopleWithoutDirect: [...people].slice(0, MAX_PEOPLE).map((id) => id.slice(platform.length + 1)) };
}
