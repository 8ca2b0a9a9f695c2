import { JumpseatError, type Account } from "@jumpseat/core";
import { DeviceFlow } from "./device-flow.ts";
import type { SignInSession, SignInDeps } from "./session.ts";

/** Wraps a session as the `Account` that tasks use, which never exposes the token. */
export function accountOf(session: SignInSession, run: SignInDeps): Account {
  const flow = new DeviceFlow(session, run);
  return {
    canSignIn: true,
    login: async () => (await session.verify())?.login,
    savedLogin: () => session.savedLogin(),
    beginSignIn: () => flow.begin(),
    pollSignIn: () => flow.poll(),
    async signOut() {
      await flow.cancel();
      await session.close();
    },
  };
}

/** Returns the `Account` for a requester who cannot sign in. Any attempt to sign in fails with `reason`. */
export function noAccount(reason: string): Account {
  const refuse = (): Promise<never> => Promise.reject(new JumpseatError("usage", reason));
  return {
    canSignIn: false,
    login: () => Promise.resolve(undefined),
    savedLogin: () => Promise.resolve(undefined),
    beginSignIn: refuse,
    pollSignIn: refuse,
    signOut: () => Promise.resolve(),
  };
}
