import type { ConsoleUser } from "@jumpseat/gateway/console-types";
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { call, ApiError, request, SIGNED_OUT } from "./api.ts";
import { pause, useAction, useRoute } from "./hooks.ts";
import { AuditPage } from "./operations/audit.tsx";
import { OperationsPage } from "./operations/page.tsx";
import { ErrorMessage } from "./components.tsx";
import { RunPage } from "./run/page.tsx";
import { RunsPage } from "./runs.tsx";
import { SignIn } from "./sign-in.tsx";

const TABS = [
  { path: "/", label: "Runs", forAll: true },
  { path: "/operations", label: "Operations", forAll: false },
  { path: "/audit", label: "Audit log", forAll: false },
];

export function App(): VNode {
  const route = useRoute();
  const [user, setUser] = useState<ConsoleUser | null>();
  const [, page, id] = route.pathname.split("/");
  const code = page === "sign-in" ? id : undefined;
  useEffect(() => {
    const forget = (): void => setUser(null);
    addEventListener(SIGNED_OUT, forget);
    if (code) forget();
    else void loadCurrentUser().then(setUser);
    return () => removeEventListener(SIGNED_OUT, forget);
  }, []);

  if (code || user === null) return <SignIn code={code} onSignedIn={setUser} />;
  if (!user) return <p class="empty">Connecting…</p>;
  return <Shell user={user} route={route} onSignedOut={() => setUser(null)} />;
}

/** Returns the signed-in user, or null. Retries on errors, so that an outage does not look like being signed out. */
async function loadCurrentUser(): Promise<ConsoleUser | null> {
  for (;;) {
    try {
      return (await call<{ user: ConsoleUser | null }>("console/session")).user;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      await pause(2000);
    }
  }
}

function Shell({ user, route, onSignedOut }: { user: ConsoleUser; route: URL; onSignedOut: () => void }): VNode {
  const { act, errorText } = useAction();
  const main = useRef<HTMLElement>(null);
  // On navigation, reset the scroll position, and the focus for keyboard and screen reader users.
  useEffect(() => {
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [route.pathname]);
  const signOut = (): void =>
    act(async () => {
      await request("console/session", { method: "DELETE" });
      sessionStorage.clear();
      onSignedOut();
    });
  return (
    <>
      <header class="top">
        <a class="brand" href="#/">
          <img src="console/icon.svg" alt="" width={22} height={22} /> Jumpseat
        </a>
        <nav aria-label="Pages">
          {TABS.filter(({ forAll }) => forAll || user.admin).map(({ path, label }) => (
            <a key={path} href={`#${path}`} aria-current={path === route.pathname ? "page" : undefined}>
              {label}
            </a>
          ))}
        </nav>
        <span class="who">
          <span class="quiet">{user.name}</span>
          <button onClick={signOut}>Sign out</button>
        </span>
      </header>
      <main ref={main} tabIndex={-1}>
        <ErrorMessage text={errorText} />
        <Page user={user} route={route} />
      </main>
    </>
  );
}

function Page({ user, route }: { user: ConsoleUser; route: URL }): VNode {
  const [, page, id] = route.pathname.split("/");
  if (page === "runs" && id) return <RunPage key={id} id={id} user={user} query={route.searchParams} />;
  if (page === "operations") return <OperationsPage />;
  if (page === "audit") return <AuditPage />;
  return <RunsPage user={user} query={route.searchParams} />;
}
