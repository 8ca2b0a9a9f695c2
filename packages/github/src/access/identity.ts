/** Who a client acts as, and what the requester may do with that. */
export interface GitHubIdentity {
  /** Undefined is anonymous. */
  token: (repo: string) => Promise<string | undefined>;
  /** Called when GitHub refuses a token. It returns once `token` has a better one, and throws if there is none. */
  renew?: (refused: string, repo: string) => Promise<unknown>;
  /** The private repositories that the token is lent for, as globs. Without it, the token's own rights decide. */
  allowedRepos?: string[];
  /** The token is a person's own. */
  personal?: boolean;
  /** The answer is posted in this repository. It is the only private one to read, and the only one to write to. */
  confinedTo?: string;
  readOnly?: boolean;
  /** What `lentFor` and `readOnly` refuse, the requester could do by signing in. */
  canSignIn?: boolean;
}
