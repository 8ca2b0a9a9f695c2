export interface DeviceCode {
  /** The code that the person enters at `url`. It must not be shown to anyone else. */
  code: string;
  url: string;
  expiresAt: number;
}

export type SignInProgress = { done: false; pollMs: number } | { done: true; login: string };

/** The requester's GitHub sign-in. No task ever sees the token. */
export interface Account {
  /** Whether this requester can sign in on this install. */
  canSignIn: boolean;
  /** The GitHub login, or undefined if not signed in. Throws `sign_in` if the token turns out to be revoked. */
  login: () => Promise<string | undefined>;
  /** The login of the stored sign-in. It asks GitHub nothing, so it is quick and may be out of date. */
  savedLogin: () => Promise<string | undefined>;
  /** Starts GitHub's device flow, or returns the code of the one already in progress. */
  beginSignIn: () => Promise<DeviceCode>;
  /**
   * Checks whether the device flow has finished. Safe to call from several runs at once. Throws if the code has expired
   * or was denied, or if the account is not allowed.
   */
  pollSignIn: () => Promise<SignInProgress>;
  signOut: () => Promise<void>;
}
