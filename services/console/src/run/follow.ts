import type { RunEvent, View } from "@jumpseat/core";
import { fold, QUEUED } from "@jumpseat/core/view";
import { createParser } from "eventsource-parser";
import { useEffect, useState } from "preact/hooks";
import { request } from "../api.ts";
import { pause } from "../hooks.ts";

/** The gateway sends a heartbeat every 15 s, so a longer silence is a dead connection. */
const SILENCE_MS = 40_000;
const AGAIN_MS = 1000;

export interface Followed {
  view: View;
  isOffline: boolean;
}

/** A run's view, kept current. With `mayWake`, also after its end, since a press or a retry can start it again. */
export function useView(runId: string, mayWake = true): Followed {
  const [followed, setFollowed] = useState<Followed>({ view: QUEUED, isOffline: false });
  useEffect(() => {
    const left = new AbortController();
    void follow(runId, mayWake, left.signal, setFollowed);
    return () => left.abort();
  }, [runId, mayWake]);
  return followed;
}

/** Resolves to the view at the run's end. */
export async function endOf(runId: string): Promise<View> {
  return follow(runId, false, new AbortController().signal, () => undefined);
}

/** An EventSource would give up for good at a proxy's 502, or when the run ends. */
async function follow(
  runId: string,
  mayWake: boolean,
  signal: AbortSignal,
  show: (now: Followed) => void,
): Promise<View> {
  let [view, after] = [QUEUED, ""];
  const take = (id: string, event: RunEvent): void => void ([view, after] = [fold(view, event), id]);
  while (!signal.aborted) {
    try {
      await readEvents(runId, after, signal, take, () => show({ view, isOffline: false }));
      if (!mayWake) break;
    } catch {
      show({ view, isOffline: !document.hidden });
    }
    await pause(AGAIN_MS);
  }
  return view;
}

async function readEvents(
  runId: string,
  after: string,
  left: AbortSignal,
  take: (id: string, event: RunEvent) => void,
  onProgress: () => void,
): Promise<void> {
  const over = new AbortController();
  const signal = AbortSignal.any([left, over.signal]);
  const end = (): void => over.abort();
  // A browser has six connections to one host, and tabs in the background must not use them up.
  document.addEventListener("visibilitychange", end, { signal });
  let silence = setTimeout(end, SILENCE_MS);
  try {
    const { body } = await request(`runs/${runId}/events`, { headers: { "last-event-id": after }, signal });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    const parser = createParser({ onEvent: ({ id = "", data }) => take(id, JSON.parse(data) as RunEvent) });
    for (let text: string | undefined = ""; text !== undefined; text = (await reader?.read())?.value) {
      clearTimeout(silence);
      silence = setTimeout(end, SILENCE_MS);
      parser.feed(text);
      onProgress();
    }
  } finally {
    clearTimeout(silence);
    end();
  }
}
