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
/** A token is refreshed this long before its end, so that it outlasts the turn that it is given to. */
const REFRESH_MARGIN_MS = 30 * MINUTE;
/** A sign-in that is not used is forgotten about when GitHub's refresh token expires. */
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
  /** When the token last passed, and under which rules. */
  checked: { at: number; rules: string };
}

export function signInKey(requesterId: string): StoreKey<StoredSignIn> {
  return { key: `sign-in:${requesterId}`, ttlMs: IDLE_MS };
}

/** The id of the requester who last signed in with this GitHub account. */
export function requesterByLoginKey(login: string): StoreKey<string> {
  return { key: `requester-of:${login.toLowerCase()}`, ttlMs: IDLE_MS };
}

/** One person's token, from the sign-in to its end. Every change to it is made under one lock. */
export class SignInSession {
  readonly oauth: OAuthClient;
  /** The person on GitHub. If the sign-in ends under a call, that call fails, and never goes on as someone else. */
  readonly identity: GitHubIdentity = {
    personal: true,
    token: async () => {
      const signedIn = await this.run.kv.get(this.#storeKey);
      if (!signedIn) throw signInAgainError();
      return signedIn.token;
    },
    // A refused token may only have expired, or been replaced by another worker.
    renew: (refused) => this.#change(async (stored) => (stored.token === refused ? this.#refresh(stored) : stored)),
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

  /** The sign-in, refreshed and checked if that is due. */
  async current(): Promise<StoredSignIn | undefined> {
    const seen = await this.run.kv.get(this.#storeKey);
    if (!seen || !(isExpiring(seen) || this.#isDue(seen))) return seen;
    return this.#change(async (stored) => {
      const fresh = isExpiring(stored) ? await this.#refresh(stored).catch(this.#keep(stored)) : stored;
      // After the rules have changed, an outage must not let in someone whom they may now exclude.
      if (fresh.checked.rules !== this.#rules) return this.#check(fresh);
      return this.#isDue(fresh) ? this.#check(fresh).catch(this.#keep()) : fresh;
    });
  }

  /** Asks GitHub now whether the token still stands. */
  async verify(): Promise<StoredSignIn | undefined> {
    if (!(await this.run.kv.get(this.#storeKey))) return undefined;
    return this.#change((stored) => this.#check(stored).catch(this.#keep()));
  }

  /** Keeps a new grant, if the rules let its owner in. */
  async open(grant: OAuthGrant): Promise<AllowListResult | undefined> {
    const admission = await this.#admit(grant);
    if (!admission) return undefined;
    const { login, allowed } = admission;
    await (allowed ? this.#locked(() => this.#pass(grant, login)) : this.#revoke(grant));
    await this.run.audit(
      allowed
        ? { kind: "sign-in", what: `signed in as ${login}` }
        : { kind: "refusal", what: `may not sign in as ${login}` },
    );
    return admission;
  }

  close(): Promise<void> {
    return this.#locked(async () => {
      const stored = await this.run.kv.get(this.#storeKey);
      if (!stored) return;
      await this.#drop(stored, "signed out");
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
    await this.#drop(stored, "GitHub refused the token");
    throw signInAgainError();
  }

  async #check(stored: StoredSignIn, mayRefresh = true): Promise<StoredSignIn> {
    const admission = await this.#admit(stored);
    if (admission?.allowed) return this.#pass(stored, admission.login);
    if (!admission && mayRefresh) return this.#check(await this.#refresh(stored), false);
    await this.#drop(stored, admission ? "no longer allowed" : "GitHub refused the token");
    if (!admission) throw signInAgainError();
    await this.#revoke(stored);
    throw new JumpseatError("forbidden", notAllowedMessage(admission.login));
  }

  /** Rides out a failure that says nothing about the token. One that has surely expired is of no use meanwhile. */
  #keep(expiring?: StoredSignIn): (error: unknown) => Promise<StoredSignIn> {
    return async (error) => {
      const stored = await this.run.kv.get(this.#storeKey);
      const expired = expiring && isExpiring(expiring, 0);
      if (!stored || expired || !hasCode(error, "unavailable", "rate_limited")) throw error;
      this.run.log.warn({ err: error }, "sign-in not checked");
      return stored;
    };
  }

  async #pass(grant: OAuthGrant, login: string): Promise<StoredSignIn> {
    const signedIn = { ...grant, login, checked: { at: Date.now(), rules: this.#rules } };
    await this.run.kv.set(this.#storeKey, signedIn);
    await this.run.kv.set(requesterByLoginKey(login), this.requesterId);
    return signedIn;
  }

  async #drop({ login }: StoredSignIn, why: string): Promise<void> {
    const { kv, audit } = this.run;
    await kv.delete(this.#storeKey);
    if ((await kv.get(requesterByLoginKey(login))) === this.requesterId) await kv.delete(requesterByLoginKey(login));
    await audit({ kind: "sign-out", what: `${login}: ${why}` });
  }

  async #revoke({ token }: OAuthGrant): Promise<void> {
    await this.oauth.revoke(token).catch((err: unknown) => this.run.log.warn({ err }, "token not revoked"));
  }

  #admit({ token }: OAuthGrant): Promise<AllowListResult | undefined> {
    return checkAllowList(this.settings.apiUrl, token, this.settings, this.run.signal);
  }

  #isDue({ checked }: StoredSignIn): boolean {
    return checked.rules !== this.#rules || Date.now() - checked.at > RECHECK_MS;
  }

  /** Reads again under the lock, since whoever held it before may have done the work. */
  #change(work: (stored: StoredSignIn) => Promise<StoredSignIn>): Promise<StoredSignIn> {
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
