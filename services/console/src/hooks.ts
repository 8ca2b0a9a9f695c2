import { messageOf } from "@jumpseat/core/errors";
import { useEffect, useState } from "preact/hooks";
import { call } from "./api.ts";

/** The part of the address after `#`, which holds all of a page's state so that a reload loses none. */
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

/** Reads `path` now, and again every `everyMs` while the page can be seen. The last answer outlasts a failure. */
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

/** Waits `ms`, and then until the page can be seen. */
export async function pause(ms: number): Promise<void> {
  await new Promise((wake) => setTimeout(wake, ms));
  while (document.hidden)
    await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
}

export interface AsyncAction {
  busy: boolean;
  errorText?: string;
  act: (work: () => Promise<unknown>) => void;
}

/** For something that a person sets off, and whose failure they must see. */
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

/** The time, renewed each second while `isTicking`. */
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
