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
  serviceLogins,
  SignInSession,
  type GitHubIdentity,
} from "@jumpseat/github";

/**
 * The credentials and clients with which a run acts for a requester. The identity is resolved again on every use,
 * because the requester may sign in during the run.
 */
interface ActorAccess {
  github: GitHub;
  account: Account;
  credential: () => Promise<Credential>;
  /** Returns a token for fetching. Throws if the requester may not read the repository. */
  gitToken: (repo: string) => Promise<string | undefined>;
  /** Returns a token for pushing. Throws if the requester may not write to the repository through Jumpseat. */
  pushToken: (repo: string) => Promise<string>;
  /** Called when Copilot answers 401 for the requester's own seat. Throws `sign_in` if their token was revoked. */
  onSeatRefused: () => Promise<void>;
}

interface AccessDeps {
  /** Throws if the attempt is superseded. */
  fence: () => Promise<void>;
  signal: AbortSignal;
  audit: Audit;
  log: Log;
}

type AccessResolver = (requester: Requester, place: Place | undefined, run: AccessDeps) => ActorAccess;

const SIGN_IN_IS_OFF = "Sign-in is not turned on here. Jumpseat's operator can turn it on with GITHUB_CLIENT_ID.";
const ONLY_IN_CHAT = "Only people in chat sign in. From here, Jumpseat acts as the service.";
const SEAT_LOST = new JumpseatError("forbidden", "Your GitHub sign-in was revoked or has expired. Renew it in chat.");

/** Returns the install's own model credential, if it has one: the provider, or else the shared Copilot seat. */
export function serviceCredential({ copilot: { provider, sharedToken } }: Settings): Credential | undefined {
  if (provider) return { kind: "provider", provider };
  return sharedToken ? { kind: "shared seat", token: sharedToken } : undefined;
}

/**
 * Creates the function that decides which identity a run uses for GitHub and for the model:
 *
 * | Requester           | GitHub as                      | Model as                        | May write             |
 * | ------------------- | ------------------------------ | ------------------------------- | --------------------- |
 * | A person, signed in | themselves                     | the provider, else their seat   | what GitHub lets them |
 * | A person who is not | the service: public and listed | the provider or the shared seat | only an administrator |
 * | The operator        | the service                    | the provider or the shared seat | yes                   |
 *
 * "Public and listed" means public repositories and those that the operator has listed. When the answer is a GitHub
 * comment, every requester acts as the service, confined to that repository.
 */
export function createAccessResolver(settings: Settings, kv: KeyValueStore): AccessResolver {
  const { access, defaultRepo } = settings;
  const { apiUrl, serverUrl, signIn } = settings.github;
  const listedRepos = defaultRepo ? [...access.repos, defaultRepo] : access.repos;
  const serviceFor = serviceIdentity(settings.github, kv);
  const ownLogins = serviceLogins(settings.github);
  const sharedCredential = serviceCredential(settings);

  const sessionOf = (id: string, run: AccessDeps): SignInSession | undefined =>
    signIn && new SignInSession({ ...signIn, ...access, apiUrl, serverUrl }, id, { ...run, kv });

  function gitHubAccess(
    resolveIdentity: () => Promise<GitHubIdentity>,
    run: AccessDeps,
  ): Pick<ActorAccess, "github" | "gitToken" | "pushToken"> {
    const github = connectGitHub(apiUrl, resolveIdentity, { ...run, serviceLogins: ownLogins });
    return {
      github,
      async gitToken(repo) {
        await github.repo(repo);
        return (await resolveIdentity()).token(repo);
      },
      async pushToken(repo) {
        // Read the repository first. That rejects one that the requester may not use, and refreshes an expired token.
        await github.repo(repo);
        await run.fence();
        return pushToken(await resolveIdentity(), repo, run.audit);
      },
    };
  }

  /**
   * The access for a request made in a GitHub comment. Anyone who can read `repo` can read the answer, so if the
   * commenter has signed in from chat, only their Copilot seat is used and never their GitHub permissions.
   */
  function commenterAccess({ id, kind }: Requester, repo: string, run: AccessDeps): ActorAccess {
    const login = id.replace(/^github:/, "");
    async function commenterSeat(): Promise<{ session: SignInSession; token: string } | undefined> {
      const chatId = kind === "person" ? await kv.get(requesterByLoginKey(login)) : undefined;
      const session = chatId === undefined ? undefined : sessionOf(chatId, run);
      const signedIn = await session?.current().catch((error: unknown) => {
        if (!hasCode(error, "sign_in")) throw error;
      });
      // The chat user may since have signed in with a different GitHub account.
      return session && signedIn?.login.toLowerCase() === login ? { session, token: signedIn.token } : undefined;
    }
    return {
      ...gitHubAccess(() => Promise.resolve({ ...serviceFor(run.signal), confinedTo: repo }), run),
      account: noAccount(ONLY_IN_CHAT),
      async credential() {
        const own = sharedCredential?.kind === "provider" ? undefined : await commenterSeat();
        if (own) return { kind: "own seat", token: own.token };
        if (!sharedCredential) throw NO_CREDENTIAL;
        return sharedCredential;
      },
      async onSeatRefused() {
        await (await commenterSeat())?.session.verify().catch((error: unknown) => {
          throw hasCode(error, "sign_in") ? SEAT_LOST : error;
        });
      },
    };
  }

  return (requester, place, deps) => {
    const run = { ...deps, kv };
    if (place?.platform === "github") return commenterAccess(requester, place.channel, run);
    const isPerson = requester.kind === "person";
    const session = isPerson ? sessionOf(requester.id, run) : undefined;

    async function resolveIdentity(): Promise<GitHubIdentity> {
      const service = serviceFor(run.signal);
      if (!isPerson) return service;
      if (session && (await session.current())) return session.identity;
      return {
        ...service,
        allowedRepos: listedRepos,
        readOnly: !access.admins.includes(requester.id),
        canSignIn: !!session,
      };
    }

    async function credential(): Promise<Credential> {
      if (sharedCredential?.kind === "provider") return sharedCredential;
      const signedIn = await session?.current();
      if (signedIn) return { kind: "own seat", token: signedIn.token };
      if (sharedCredential) return sharedCredential;
      throw session ? new JumpseatError("sign_in", "To use your Copilot seat, sign in with `login`.") : NO_CREDENTIAL;
    }

    return {
      ...gitHubAccess(resolveIdentity, run),
      account: session ? accountOf(session, run) : noAccount(isPerson ? SIGN_IN_IS_OFF : ONLY_IN_CHAT),
      credential,
      async onSeatRefused() {
        await session?.verify();
      },
    };
  };
}
