import type { RunEvent, View } from "@jumpseat/core";
import { applyEvent, QUEUED_VIEW } from "@jumpseat/core/view";
import { createParser } from "eventsource-parser";
import { useEffect, useState } from "preact/hooks";
import { request } from "../api.ts";
import { pause } from "../hooks.ts";

/** The gateway sends a heartbeat every 15 s, so a longer silence is a dead connection. */
const IDLE_TIMEOUT_MS = 40_000;
const RECONNECT_MS = 1000;

export interface LiveRunView {
  view: View;
  isOffline: boolean;
}

/** A run's view, kept current. With `mayWake`, also after its end, since a press or a retry can start it again. */
export function useView(runId: string, followAfterEnd = true): LiveRunView {
  const [followed, setFollowed] = useState<LiveRunView>({ view: QUEUED_VIEW, isOffline: false });
  useEffect(() => {
    const unmounted = new AbortController();
    void follow(runId, followAfterEnd, unmounted.signal, setFollowed);
    return () => unmounted.abort();
  }, [runId, followAfterEnd]);
  return followed;
}

/** Resolves to the view at the run's end. */
export async function waitForRunEnd(runId: string): Promise<View> {
  return follow(runId, false, new AbortController().signal, () => undefined);
}

/** An EventSource would give up for good at a proxy's 502, or when the run ends. */
async function follow(
  runId: string,
  followAfterEnd: boolean,
  signal: AbortSignal,
  show: (now: LiveRunView) => void,
): Promise<View> {
  let [view, after] = [QUEUED_VIEW, ""];
  const take = (id: string, event: RunEvent): void => void ([view, after] = [applyEvent(view, event), id]);
  while (!signal.aborted) {
    try {
      await readEvents(runId, after, signal, take, () => show({ view, isOffline: false }));
      if (!followAfterEnd) break;
    } catch {
      show({ view, isOffline: !document.hidden });
    }
    await pause(RECONNECT_MS);
  }
  return view;
}

async function readEvents(
  runId: string,
  after: string,
  unmounted: AbortSignal,
  take: (id: string, event: RunEvent) => void,
  onProgress: () => void,
): Promise<void> {
  const over = new AbortController();
  const signal = AbortSignal.any([unmounted, over.signal]);
  const end = (): void => over.abort();
  // A browser has six connections to one host, and tabs in the background must not use them up.
  document.addEventListener("visibilitychange", end, { signal });
  let idleTimer = setTimeout(end, IDLE_TIMEOUT_MS);
  try {
    const { body } = await request(`runs/${runId}/events`, { headers: { "last-event-id": after }, signal });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    const parser = createParser({ onEvent: ({ id = "", data }) => take(id, JSON.parse(data) as RunEvent) });
    for (let text: string | undefined = ""; text !== undefined; text = (await reader?.read())?.value) {
      clearTimeout(idleTimer);
      idleTimer = setTimeout(end, IDLE_TIMEOUT_MS);
      parser.feed(text);
      onProgress();
    }
  } finally {
    clearTimeout(idleTimer);
    end();
  }
}
