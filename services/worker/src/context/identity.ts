import type { Settings } from "@jumpseat/config";
import { NO_CREDENTIAL, type Credential } from "@jumpseat/copilot";
import {
  hasCode,
  JumpseatError,
  type Account,
  type Audit,
  type GitHub,
  type Log,
  type Place,
  type Requester,
  type KeyValueStore,
} from "@jumpseat/core";
import {
  accountOf,
  connectGitHub,
  noAccount,
  pushToken,
  requesterByLoginKey,
  serviceIdentity,
  SignInSession,
  type GitHubIdentity,
} from "@jumpseat/github";

/** All that a run does in someone's name. Each use looks afresh at who that is, since a run may sign in and go on. */
export interface ActorAccess {
  github: GitHub;
  account: Account;
  credential: () => Promise<Credential>;
  /** Refuses a repository that the requester may not read. */
  gitToken: (repo: string) => Promise<string | undefined>;
  /** Refuses whoever may not write to the repository through Jumpseat. */
  pushToken: (repo: string) => Promise<string>;
  /** Copilot has answered 401 to the requester's own seat. Throws `sign_in` if their token was revoked. */
  onSeatRefused: () => Promise<void>;
}

interface AccessDeps {
  /** Throws if the attempt is superseded. */
  fence: () => Promise<void>;
  signal: AbortSignal;
  audit: Audit;
  log: Log;
}

export type AccessResolver = (requester: Requester, place: Place | undefined, run: AccessDeps) => ActorAccess;

const SIGN_IN_IS_OFF = "Sign-in is not turned on here. Jumpseat's operator can turn it on with GITHUB_CLIENT_ID.";
const ONLY_IN_CHAT = "Only people in chat sign in. From here, Jumpseat acts as the service.";
const SEAT_LOST = new JumpseatError("forbidden", "Your GitHub sign-in was revoked or has expired. Renew it in chat.");

export function serviceCredential({ copilot: { provider, sharedToken } }: Settings): Credential | undefined {
  if (provider) return { kind: "provider", provider };
  return sharedToken ? { kind: "shared seat", token: sharedToken } : undefined;
}

/**
 * Who acts as whom:
 *
 * | Requester           | GitHub as                      | Model as                        | May write             |
 * | ------------------- | ------------------------------ | ------------------------------- | --------------------- |
 * | A person, signed in | themselves                     | the provider, else their seat   | what GitHub lets them |
 * | A person who is not | the service: public and listed | the provider or the shared seat | only an administrator |
 * | The operator        | the service                    | the provider or the shared seat | yes                   |
 *
 * Where the answer is a comment on GitHub, everyone acts as the service, confined to that repository.
 */
export function createAccessResolver(settings: Settings, kv: KeyValueStore): AccessResolver {
  const { access, defaultRepo } = settings;
  const { apiUrl, serverUrl, signIn } = settings.github;
  const listed = defaultRepo ? [...access.repos, defaultRepo] : access.repos;
  const serviceFor = serviceIdentity(settings.github, kv);
  const shared = serviceCredential(settings);

  const sessionOf = (id: string, run: AccessDeps): SignInSession | undefined =>
    signIn && new SignInSession({ ...signIn, ...access, apiUrl, serverUrl }, id, { ...run, kv });

  function acting(
    onGitHub: () => Promise<GitHubIdentity>,
    run: AccessDeps,
  ): Pick<ActorAccess, "github" | "gitToken" | "pushToken"> {
    const github = connectGitHub(apiUrl, onGitHub, run);
    return {
      github,
      async gitToken(repo) {
        await github.repo(repo);
        return (await onGitHub()).token(repo);
      },
      async pushToken(repo) {
        // The read comes first: it refuses a repository that is not lent, and renews a token that has expired.
        await github.repo(repo);
        await run.fence();
        return pushToken(await onGitHub(), repo, run.audit);
      },
    };
  }

  /** Everyone who can read `repo` reads the answer. A commenter's sign-in from chat lends its seat and no rights. */
  function inComments({ id, kind }: Requester, repo: string, run: AccessDeps): ActorAccess {
    const login = id.replace(/^github:/, "");
    async function seat(): Promise<{ session: SignInSession; token: string } | undefined> {
      const chatId = kind === "person" ? await kv.get(requesterByLoginKey(login)) : undefined;
      const session = chatId === undefined ? undefined : sessionOf(chatId, run);
      const signedIn = await session?.current().catch((error: unknown) => {
        if (!hasCode(error, "sign_in")) throw error;
      });
      // They may have signed in with another account since.
      return session && signedIn?.login.toLowerCase() === login ? { session, token: signedIn.token } : undefined;
    }
    return {
      ...acting(() => Promise.resolve({ ...serviceFor(run.signal), confinedTo: repo }), run),
      account: noAccount(ONLY_IN_CHAT),
      async credential() {
        const own = shared?.kind === "provider" ? undefined : await seat();
        if (own) return { kind: "own seat", token: own.token };
        if (!shared) throw NO_CREDENTIAL;
        return shared;
      },
      async onSeatRefused() {
        await (await seat())?.session.verify().catch((error: unknown) => {
          throw hasCode(error, "sign_in") ? SEAT_LOST : error;
        });
      },
    };
  }

  return (requester, place, given) => {
    const run = { ...given, kv };
    if (place?.platform === "github") return inComments(requester, place.channel, run);
    const isPerson = requester.kind === "person";
    const session = isPerson ? sessionOf(requester.id, run) : undefined;

    async function onGitHub(): Promise<GitHubIdentity> {
      const service = serviceFor(run.signal);
      if (!isPerson) return service;
      if (session && (await session.current())) return session.identity;
      return {
        ...service,
        allowedRepos: listed,
        readOnly: !access.admins.includes(requester.id),
        canSignIn: !!session,
      };
    }

    async function credential(): Promise<Credential> {
      if (shared?.kind === "provider") return shared;
      const signedIn = await session?.current();
      if (signedIn) return { kind: "own seat", token: signedIn.token };
      if (shared) return shared;
      throw session ? new JumpseatError("sign_in", "To use your Copilot seat, sign in with `login`.") : NO_CREDENTIAL;
    }

    return {
      ...acting(onGitHub, run),
      account: session ? accountOf(session, run) : noAccount(isPerson ? SIGN_IN_IS_OFF : ONLY_IN_CHAT),
      credential,
      async onSeatRefused() {
        await session?.verify();
      },
    };
  };
}
