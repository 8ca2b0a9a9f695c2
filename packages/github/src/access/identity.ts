/** The credentials that a GitHub client uses, and the limits on what the requester may do with them. */
export interface GitHubIdentity {
  /** Returns the token for a repository, or undefined for anonymous access. */
  token: (repo: string) => Promise<string | undefined>;
  /**
   * Called when GitHub rejects a token. Resolves once `token` returns a new one, and throws if none can be obtained.
   */
  renew?: (refused: string, repo: string) => Promise<unknown>;
  /**
   * Globs of the private repositories that the requester may access. If unset, only the token's own permissions apply.
   */
  allowedRepos?: string[];
  /** True for a signed-in user's own token, as opposed to the service's. */
  personal?: boolean;
  /**
   * Set when the answer is posted on GitHub, in this repository. No other private repository may be read, and no other
   * repository written to.
   */
  confinedTo?: string;
  readOnly?: boolean;
  /**
   * True if the requester could sign in to do what `allowedRepos` and `readOnly` forbid. It selects the error message.
   */
  canSignIn?: boolean;
}
