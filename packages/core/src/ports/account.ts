export interface DeviceCode {
  /** What the person types at `url`. Only they may see it. */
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
  /** Starts the device flow, or gives the code of the one under way. */
  beginSignIn: () => Promise<DeviceCode>;
  /** Safe to call from several runs at once. Throws if the code has expired, was denied, or the account is not allowed. */
  pollSignIn: () => Promise<SignInProgress>;
  signOut: () => Promise<void>;
}
