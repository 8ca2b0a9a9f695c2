import { JumpseatError, type Account } from "@jumpseat/core";
import { DeviceFlow } from "./device-flow.ts";
import type { SignInSession, SignInDeps } from "./session.ts";

/** What a task may know of a session: everything but its token. */
export function accountOf(session: SignInSession, run: SignInDeps): Account {
  const flow = new DeviceFlow(session, run);
  return {
    canSignIn: true,
    login: async () => (await session.verify())?.login,
    beginSignIn: () => flow.begin(),
    pollSignIn: () => flow.poll(),
    async signOut() {
      await flow.cancel();
      await session.close();
    },
  };
}

/** The account of a requester who cannot sign in, for the reason given. */
export function noAccount(reason: string): Account {
  const refuse = (): Promise<never> => Promise.reject(new JumpseatError("usage", reason));
  return {
    canSignIn: false,
    login: () => Promise.resolve(undefined),
    beginSignIn: refuse,
    pollSignIn: refuse,
    signOut: () => Promise.resolve(),
  };
}
