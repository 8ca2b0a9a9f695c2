import {
  DAY,
  hasCode,
  JumpseatError,
  MINUTE,
  type Audit,
  type Log,
  type KeyValueStore,
  type StoreKey,
} from "@jumpseat/core";
import type { GitHubIdentity } from "../access/identity.ts";
import { checkAllowList, notAllowedMessage, type AllowListResult, type SignInAllowList } from "./allow-list.ts";
import { misconfiguredError, OAuthClient, type OAuthGrant, type OAuthSettings } from "./oauth.ts";

/** How long a revoked token or a lost membership can go unnoticed. */
const RECHECK_MS = 10 * MINUTE;
/** A token is refreshed this long before it expires, so that it stays valid for the whole turn that uses it. */
const REFRESH_MARGIN_MS = 30 * MINUTE;
/** An unused sign-in is deleted after this long, which is about when GitHub's refresh token expires. */
const IDLE_MS = 180 * DAY;

export type SignInSettings = OAuthSettings & SignInAllowList;

export interface SignInDeps {
  kv: KeyValueStore;
  signal: AbortSignal;
  audit: Audit;
  log: Log;
}

export interface StoredSignIn extends OAuthGrant {
  login: string;
  /** When the user last passed the allow-list check, and the allow-list (as JSON) that was in force. */
  checked: { at: number; rules: string };
}

/** The key under which a requester's sign-in is stored. */
export function signInKey(requesterId: string): StoreKey<StoredSignIn> {
  return { key: `sign-in:${requesterId}`, ttlMs: IDLE_MS };
}

/** The key that maps a GitHub login to the id of the requester who last signed in with it. */
export function requesterByLoginKey(login: string): StoreKey<string> {
  return { key: `requester-of:${login.toLowerCase()}`, ttlMs: IDLE_MS };
}

/**
 * Manages one user's stored GitHub token. `open` saves it after the device flow, and `current` refreshes it and
 * rechecks the allow-list when due. It is deleted on `close`, when GitHub rejects it, or when the user is no longer
 * allowed.
 *
 * Every change is made under a lock in Redis. An in-process mutex would not be enough: a refresh token works only once,
 * so two workers must not refresh at the same time.
 */
export class SignInSession {
  readonly oauth: OAuthClient;
  /**
   * Acts as the signed-in user. If the sign-in ends during a call, the call fails and never falls back to another
   * identity.
   */
  readonly identity: GitHubIdentity = {
    personal: true,
    token: async () => {
      const signedIn = await this.run.kv.get(this.#storeKey);
      if (!signedIn) throw signInAgainError();
      return signedIn.token;
    },
    // A rejected token may just have expired, or another worker may already have replaced it.
    renew: (refused) => this.#update(async (stored) => (stored.token === refused ? this.#refresh(stored) : stored)),
  };
  readonly #storeKey: StoreKey<StoredSignIn>;
  readonly #rules: string;

  constructor(
    private readonly settings: SignInSettings,
    readonly requesterId: string,
    private readonly run: SignInDeps,
  ) {
    this.oauth = new OAuthClient(settings);
    this.#storeKey = signInKey(requesterId);
    this.#rules = JSON.stringify([settings.githubUsers, settings.githubOrgs]);
  }

  /** Returns the stored sign-in, first refreshing the token and rechecking the allow-list if either is due. */
  async current(): Promise<StoredSignIn | undefined> {
    const seen = await this.run.kv.get(this.#storeKey);
    if (!seen || !(isExpiring(seen) || this.#isRecheckDue(seen))) return seen;
    return this.#update(async (stored) => {
      const fresh = isExpiring(stored) ? await this.#refresh(stored).catch(this.#tolerateOutage(stored)) : stored;
      // After the allow-list has changed, fail during an outage: the new list may exclude this user.
      if (fresh.checked.rules !== this.#rules) return this.#check(fresh);
      return this.#isRecheckDue(fresh) ? this.#check(fresh).catch(this.#tolerateOutage()) : fresh;
    });
  }

  async savedLogin(): Promise<string | undefined> {
    return (await this.run.kv.get(this.#storeKey))?.login;
  }

  /** Like `current`, but always checks the token with GitHub. */
  async verify(): Promise<StoredSignIn | undefined> {
    if (!(await this.run.kv.get(this.#storeKey))) return undefined;
    return this.#update((stored) => this.#check(stored).catch(this.#tolerateOutage()));
  }

  /** Saves a new grant if its owner is on the allow-list, and otherwise revokes it. */
  async open(grant: OAuthGrant): Promise<AllowListResult | undefined> {
    const access = await this.#checkAllowList(grant);
    if (!access) return undefined;
    const { login, allowed } = access;
    await (allowed ? this.#locked(() => this.#saveChecked(grant, login)) : this.#revoke(grant));
    await this.run.audit(
      allowed
        ? { kind: "sign-in", what: `signed in as ${login}` }
        : { kind: "refusal", what: `may not sign in as ${login}` },
    );
    return access;
  }

  close(): Promise<void> {
    return this.#locked(async () => {
      const stored = await this.run.kv.get(this.#storeKey);
      if (!stored) return;
      await this.#delete(stored, "signed out");
      await this.#revoke(stored);
    });
  }

  async #refresh(stored: StoredSignIn): Promise<StoredSignIn> {
    const answer = stored.refresh && (await this.oauth.refresh(stored.refresh.token));
    if (answer && !("error" in answer)) {
      const refreshed = { ...stored, ...answer };
      await this.run.kv.set(this.#storeKey, refreshed);
      return refreshed;
    }
    if (answer && answer.error !== "bad_refresh_token") throw misconfiguredError(answer);
    await this.#delete(stored, "GitHub refused the token");
    throw signInAgainError();
  }

  async #check(stored: StoredSignIn, mayRefresh = true): Promise<StoredSignIn> {
    const access = await this.#checkAllowList(stored);
    if (access?.allowed) return this.#saveChecked(stored, access.login);
    if (!access && mayRefresh) return this.#check(await this.#refresh(stored), false);
    await this.#delete(stored, access ? "no longer allowed" : "GitHub refused the token");
    if (!access) throw signInAgainError();
    await this.#revoke(stored);
    throw new JumpseatError("forbidden", notAllowedMessage(access.login));
  }

  /**
   * Returns a `catch` handler that keeps using the stored sign-in during an outage or a rate limit. It rethrows any
   * other error, and also rethrows if the token in `expiring` has already expired.
   */
  #tolerateOutage(expiring?: StoredSignIn): (error: unknown) => Promise<StoredSignIn> {
    return async (error) => {
      const stored = await this.run.kv.get(this.#storeKey);
      const expired = expiring && isExpiring(expiring, 0);
      if (!stored || expired || !hasCode(error, "unavailable", "rate_limited")) throw error;
      this.run.log.warn({ err: error }, "sign-in not checked");
      return stored;
    };
  }

  async #saveChecked(grant: OAuthGrant, login: string): Promise<StoredSignIn> {
    const signedIn = { ...grant, login, checked: { at: Date.now(), rules: this.#rules } };
    await this.run.kv.set(this.#storeKey, signedIn);
    await this.run.kv.set(requesterByLoginKey(login), this.requesterId);
    return signedIn;
  }

  async #delete({ login }: StoredSignIn, why: string): Promise<void> {
    const { kv, audit } = this.run;
    await kv.delete(this.#storeKey);
    if ((await kv.get(requesterByLoginKey(login))) === this.requesterId) await kv.delete(requesterByLoginKey(login));
    await audit({ kind: "sign-out", what: `${login}: ${why}` });
  }

  async #revoke({ token }: OAuthGrant): Promise<void> {
    await this.oauth.revoke(token).catch((err: unknown) => this.run.log.warn({ err }, "token not revoked"));
  }

  #checkAllowList({ token }: OAuthGrant): Promise<AllowListResult | undefined> {
    return checkAllowList(this.settings.apiUrl, token, this.settings, this.run.signal);
  }

  #isRecheckDue({ checked }: StoredSignIn): boolean {
    return checked.rules !== this.#rules || Date.now() - checked.at > RECHECK_MS;
  }

  /** Runs `work` under the lock on a fresh read of the sign-in, which the previous lock holder may have changed. */
  #update(work: (stored: StoredSignIn) => Promise<StoredSignIn>): Promise<StoredSignIn> {
    return this.#locked(async () => {
      const stored = await this.run.kv.get(this.#storeKey);
      if (!stored) throw signInAgainError();
      return work(stored);
    });
  }

  #locked<T>(work: () => Promise<T>): Promise<T> {
    return this.run.kv.withLock(this.#storeKey.key, this.run.signal, work);
  }
}

function isExpiring({ refresh }: OAuthGrant, marginMs = REFRESH_MARGIN_MS): boolean {
  return refresh !== undefined && refresh.accessExpiresAt - Date.now() < marginMs;
}

function signInAgainError(): JumpseatError {
  return new JumpseatError("sign_in", "Your GitHub sign-in was revoked or has expired. Sign in again with `login`.");
}
