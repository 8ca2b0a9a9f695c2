import type { Settings } from "@jumpseat/config";
import { NO_CREDENTIAL, type Credential } from "@jumpseat/copilot";
import {
  JumpseatError,
  type Account,
  type Audit,
  type GitHub,
  type Log,
  type Requester,
  type Shelf,
} from "@jumpseat/core";
import { accountOf, connectGitHub, noAccount, serviceIdentity, Session, type Identity } from "@jumpseat/github";

/** All that a run does in someone's name. Each use looks afresh at who that is, since a run may sign in and go on. */
export interface Acting {
  github: GitHub;
  account: Account;
  credential: () => Promise<Credential>;
  /** Refuses a repository that the requester may not read. */
  gitToken: (repo: string) => Promise<string | undefined>;
  /** Copilot has answered 401 to the requester's own seat. Throws `sign_in` if their token was revoked. */
  onSeatRefused: () => Promise<void>;
}

export type Identities = (requester: Requester, run: { signal: AbortSignal; audit: Audit; log: Log }) => Acting;

const SIGN_IN_IS_OFF = "Sign-in is not turned on here. Jumpseat's operator can turn it on with GITHUB_CLIENT_ID.";
const ONLY_IN_CHAT = "Only people in chat sign in. From here, Jumpseat acts as the service.";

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
 */
export function createIdentities(settings: Settings, shelf: Shelf): Identities {
  const { access, defaultRepo } = settings;
  const { apiUrl, serverUrl, signIn } = settings.github;
  const listed = defaultRepo ? [...access.repos, defaultRepo] : access.repos;
  const serviceFor = serviceIdentity(settings.github, shelf);
  const shared = serviceCredential(settings);

  return (requester, { signal, audit, log }) => {
    const run = { shelf, signal, audit, log };
    const isPerson = requester.kind === "person";
    const session =
      isPerson && signIn ? new Session({ ...signIn, ...access, apiUrl, serverUrl }, requester.id, run) : undefined;

    async function onGitHub(): Promise<Identity> {
      const service = serviceFor(signal);
      if (!isPerson) return service;
      if (session && (await session.current())) return session.identity;
      return { ...service, lentFor: listed, readOnly: !access.admins.includes(requester.id), canSignIn: !!session };
    }

    async function credential(): Promise<Credential> {
      if (shared?.kind === "provider") return shared;
      const signedIn = await session?.current();
      if (signedIn) return { kind: "own seat", token: signedIn.token };
      if (shared) return shared;
      throw session ? new JumpseatError("sign_in", "To use your Copilot seat, sign in with `login`.") : NO_CREDENTIAL;
    }

    const github = connectGitHub(apiUrl, onGitHub, run);
    return {
      github,
      account: session ? accountOf(session, run) : noAccount(isPerson ? SIGN_IN_IS_OFF : ONLY_IN_CHAT),
      credential,
      async gitToken(repo) {
        await github.repo(repo);
        return (await onGitHub()).token(repo);
      },
      async onSeatRefused() {
        await session?.verify();
      },
    };
  };
}
