import { messageOf } from "@jumpseat/core/errors";
import { useEffect, useState } from "preact/hooks";
import { call } from "./api.ts";

/** Returns the URL fragment, parsed as a URL. Page state is kept there so that it survives a reload. */
export function useRoute(): URL {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener("hashchange", follow);
    follow();
    return () => removeEventListener("hashchange", follow);
  }, []);
  return new URL(`${location.origin}/${hash.replace(/^#?\/*/, "")}`);
}

/** Fetches `path` now, and every `everyMs` while the tab is visible. A failed fetch keeps the previous data. */
export function usePolled<T>(path: string, everyMs: number): { data?: T; errorText?: string; type?: T } {
  const [state, setState] = useState<{ data?: T; errorText?: string }>({});
  useEffect(() => {
    const unmounted = new AbortController();
    void (async () => {
      while (!unmounted.signal.aborted) {
        const next = await call<T>(path, { signal: AbortSignal.timeout(15_000) }).then(
          (data) => ({ data, errorText: undefined }),
          (error: unknown) => ({ errorText: messageOf(error) }),
        );
        setState((last) => (unmounted.signal.aborted ? last : { ...last, ...next }));
        await pause(everyMs);
      }
    })();
    return () => unmounted.abort();
  }, [path, everyMs]);
  return state;
}

/** Waits `ms`, and then until the tab is visible. */
export async function pause(ms: number): Promise<void> {
  await new Promise((wake) => setTimeout(wake, ms));
  while (document.hidden)
    await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
}

interface AsyncAction {
  busy: boolean;
  errorText?: string;
  act: (work: () => Promise<unknown>) => void;
}

/** Runs an action that the user triggers, one at a time, and exposes whether it is running and its error message. */
export function useAction(): AsyncAction {
  const [state, setState] = useState<Omit<AsyncAction, "act">>({ busy: false });
  return {
    ...state,
    act(work) {
      if (state.busy) return;
      setState({ busy: true });
      work().then(
        () => setState({ busy: false }),
        (error: unknown) => setState({ busy: false, errorText: messageOf(error) }),
      );
    },
  };
}

/** Returns the current time, and re-renders every second while `isTicking`. */
export function useNow(isTicking: boolean): number {
  const [, setNow] = useState(0);
  useEffect(() => {
    const timer = isTicking ? setInterval(() => setNow(Date.now()), 1000) : undefined;
    return () => clearInterval(timer);
  }, [isTicking]);
  return Date.now();
}

export function useTitle(title: string): void {
  useEffect(() => void (document.title = `${title} · Jumpseat`), [title]);
}
