import type { ConsoleUser } from "@jumpseat/gateway/console-types";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call } from "./api.ts";
import { useAction, useTitle } from "./hooks.ts";
import { ErrorMessage } from "./components.tsx";

/**
 * The sign-in page. `code` comes from a one-time link. It is in the URL fragment, so that proxies do not log it and
 * link previews do not use it up.
 */
export function SignIn({ code, onSignedIn }: { code?: string; onSignedIn: (user: ConsoleUser) => void }): VNode {
  const [token, setToken] = useState("");
  const { act, busy, errorText } = useAction();
  useTitle("Sign in");
  const signIn = (body: object): void =>
    act(async () => {
      const { user } = await call<{ user: ConsoleUser }>("console/session", { method: "POST", body });
      onSignedIn(user);
      if (code) location.replace("#/");
    });
  useEffect(() => {
    if (code) signIn({ code });
  }, [code]);

  return (
    <main class="sign-in card">
      <h1>
        <img src="console/icon.svg" alt="" width={32} height={32} /> Jumpseat
      </h1>
      <ErrorMessage text={errorText} />
      <p>
        Type <code>/copilot console</code> in Slack or Discord, and open the link that it gives you.
      </p>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          signIn({ token: token.trim() });
        }}
      >
        <label>
          Or, as an operator, give the API token
          <input
            type="password"
            required
            autocomplete="off"
            value={token}
            onInput={({ currentTarget }) => setToken(currentTarget.value)}
          />
        </label>
        <button class="primary" aria-busy={busy}>
          Sign in
        </button>
      </form>
    </main>
  );
}
