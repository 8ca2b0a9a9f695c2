import { suppressUnhandled, hasCode, JumpseatError, matchesRepo, type Repo } from "@jumpseat/core";
import { explainFailure, statusOf } from "../api/failures.ts";
import type { GitHubIdentity } from "./identity.ts";
import { RedirectError, type RestClient } from "../api/rest.ts";
import { redirectTargetSchema, repoSchema } from "../api/schemas.ts";

/** Enforces the requester's repository access, which can be narrower than that of the token used on their behalf. */
export class RepoAccessGuard {
  readonly #repos = new Map<string, Promise<Repo>>();

  constructor(
    readonly rest: RestClient,
    private readonly identity: GitHubIdentity,
  ) {}

  /**
   * Runs `work` concurrently with the access check for the repository `name`. Its result or error is released only
   * after the check has passed.
   */
  async read<T>(name: string, subject: string, work: () => Promise<T>): Promise<T> {
    const result = suppressUnhandled(work());
    return this.write(name, subject, () => result);
  }

  /** Runs `work` only after the access check has passed. */
  async write<T>(name: string, subject: string, work: () => Promise<T>): Promise<T> {
    await this.#assertReadable(name).catch((error: unknown) =>
      this.#explainRedirect(error, subject, noAccessError(name, this.identity)),
    );
    return work().catch((error: unknown) => this.#explainRedirect(error, subject, movedOutOfReachError(subject)));
  }

  repo(name: string): Promise<Repo> {
    const repo = this.#repos.get(name) ?? this.rest.get(`/repos/${name}`, repoSchema);
    this.#repos.set(name, repo);
    return repo;
  }

  async #assertReadable(name: string): Promise<void> {
    const { confinedTo } = this.identity;
    const allowedRepos = confinedTo ? [confinedTo] : this.identity.allowedRepos;
    if (!allowedRepos || matchesRepo(name, allowedRepos)) return;
    const repo = await this.repo(name).catch((error: unknown) => {
      if (statusOf(error) !== 404) throw error;
    });
    if (!repo || repo.private) throw noAccessError(name, this.identity);
  }

  /**
   * Turns a redirect into an error that names the new location, or into `hidden` if the requester may not read that
   * location. Other errors are rethrown.
   */
  async #explainRedirect(error: unknown, subject: string, hidden: JumpseatError): Promise<never> {
    if (!(error instanceof RedirectError)) throw error;
    let destination;
    try {
      destination = await this.rest.get(error.location, redirectTargetSchema);
      await this.#assertReadable(destination.repo.toLowerCase());
    } catch (cause) {
      // An outage or a rate limit says nothing about access to the new location, so it is reported as itself.
      const failure = explainFailure(cause, subject, this.rest.anonymous);
      throw failure instanceof RedirectError || hasCode(failure, "forbidden", "sign_in", "not_found") ? hidden : cause;
    }
    const number = destination.suffix || (/#\d+$/.exec(subject)?.[0] ?? "");
    throw new JumpseatError("not_found", `${subject} has moved to ${destination.repo}${number}. Ask for that instead.`);
  }
}

function movedOutOfReachError(subject: string): JumpseatError {
  const message = `${subject} has moved to a place that Jumpseat may not read for you. Look for it on GitHub.`;
  return new JumpseatError("not_found", message);
}

/** Uses the same message for private and missing repositories, so as not to reveal which private ones exist. */
function noAccessError(name: string, { canSignIn, confinedTo }: GitHubIdentity): JumpseatError {
  if (confinedTo) {
    const rule = `An answer on GitHub draws only on ${confinedTo} and public repositories.`;
    return new JumpseatError("forbidden", `${name} does not exist, or it is private. ${rule} Ask in chat instead.`);
  }
  if (canSignIn) {
    return new JumpseatError(
      "sign_in",
      `${name} does not exist, or it is private. To read it, sign in with \`login\`.`,
    );
  }
  return new JumpseatError(
    "forbidden",
    `${name} does not exist, or it is private and not listed for Jumpseat. ` +
      "Check the name, or ask Jumpseat's operator to add it to `access.repos`.",
  );
}
