import type { RunEvent, View } from "@jumpseat/core";
import { applyEvent, QUEUED_VIEW } from "@jumpseat/core/view";
import { createParser } from "eventsource-parser";
import { useEffect, useState } from "preact/hooks";
import { request } from "../api.ts";
import { pause } from "../hooks.ts";

/** The gateway sends a heartbeat every 15 s, so a longer silence is a dead connection. */
const IDLE_TIMEOUT_MS = 40_000;
const RECONNECT_MS = 1000;

interface LiveRunView {
  view: View;
  isOffline: boolean;
}

/**
 * Returns a run's view, updated live. With `followAfterEnd` it keeps polling after the run ends, since a button press
 * or a retry can restart the run.
 */
export function useView(runId: string, followAfterEnd = true): LiveRunView {
  const [followed, setFollowed] = useState<LiveRunView>({ view: QUEUED_VIEW, isOffline: false });
  useEffect(() => {
    const unmounted = new AbortController();
    void follow(runId, followAfterEnd, unmounted.signal, setFollowed);
    return () => unmounted.abort();
  }, [runId, followAfterEnd]);
  return followed;
}

/** Resolves to the run's final view. */
export async function waitForRunEnd(runId: string): Promise<View> {
  return follow(runId, false, new AbortController().signal, () => undefined);
}

/**
 * Applies a run's events to its view, reconnecting from the last event id. It does not use EventSource, which stops
 * reconnecting for good after a proxy's 502 or when the run ends.
 */
async function follow(
  runId: string,
  followAfterEnd: boolean,
  signal: AbortSignal,
  show: (now: LiveRunView) => void,
): Promise<View> {
  let [view, after] = [QUEUED_VIEW, ""];
  const onEvent = (id: string, event: RunEvent): void => void ([view, after] = [applyEvent(view, event), id]);
  while (!signal.aborted) {
    try {
      await readEvents(runId, after, signal, onEvent, () => show({ view, isOffline: false }));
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
  onEvent: (id: string, event: RunEvent) => void,
  onProgress: () => void,
): Promise<void> {
  const disconnect = new AbortController();
  const signal = AbortSignal.any([unmounted, disconnect.signal]);
  const end = (): void => disconnect.abort();
  // Disconnect when the tab is hidden: a browser allows six connections per host, shared by all tabs.
  document.addEventListener("visibilitychange", end, { signal });
  let idleTimer = setTimeout(end, IDLE_TIMEOUT_MS);
  try {
    const { body } = await request(`runs/${runId}/events`, { headers: { "last-event-id": after }, signal });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    const parser = createParser({ onEvent: ({ id = "", data }) => onEvent(id, JSON.parse(data) as RunEvent) });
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
