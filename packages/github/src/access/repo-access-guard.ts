import { suppressUnhandled, hasCode, JumpseatError, matchesRepo, type Repo } from "@jumpseat/core";
import { explainFailure, statusOf } from "../api/failures.ts";
import type { GitHubIdentity } from "./identity.ts";
import { RedirectError, type RestClient } from "../api/rest.ts";
import { destinationSchema, repoSchema } from "../api/schemas.ts";

/** Stands between a token and the requester, who may have fewer rights than the token has. */
export class RepoAccessGuard {
  readonly #repos = new Map<string, Promise<Repo>>();

  constructor(
    readonly rest: RestClient,
    private readonly identity: GitHubIdentity,
  ) {}

  /**
   * Gives the result of `work` on the repository `name`, or its failure, only once it is known that the requester may
   * read there. The check and the work overlap.
   */
  async read<T>(name: string, subject: string, work: () => Promise<T>): Promise<T> {
    const result = suppressUnhandled(work());
    return this.write(name, subject, () => result);
  }

  /** Starts `work` only after the check. */
  async write<T>(name: string, subject: string, work: () => Promise<T>): Promise<T> {
    await this.#admit(name).catch((error: unknown) =>
      this.#redirect(error, subject, noAccessError(name, this.identity)),
    );
    return work().catch((error: unknown) => this.#redirect(error, subject, movedOutOfReachError(subject)));
  }

  repo(name: string): Promise<Repo> {
    const repo = this.#repos.get(name) ?? this.rest.get(`/repos/${name}`, repoSchema);
    this.#repos.set(name, repo);
    return repo;
  }

  async #admit(name: string): Promise<void> {
    const { confinedTo } = this.identity;
    const allowedRepos = confinedTo ? [confinedTo] : this.identity.allowedRepos;
    if (!allowedRepos || matchesRepo(name, allowedRepos)) return;
    const repo = await this.repo(name).catch((error: unknown) => {
      if (statusOf(error) !== 404) throw error;
    });
    if (!repo || repo.private) throw noAccessError(name, this.identity);
  }

  /** Says where a redirect leads if the requester may read there, and otherwise only `hidden`. */
  async #redirect(error: unknown, subject: string, hidden: JumpseatError): Promise<never> {
    if (!(error instanceof RedirectError)) throw error;
    let destination;
    try {
      destination = await this.rest.get(error.location, destinationSchema);
      await this.#admit(destination.repo.toLowerCase());
    } catch (cause) {
      // An outage or a spent rate limit says nothing about the new place, and has a cure of its own.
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

/** One text for "private" and "missing", so that it does not give away which private repositories exist. */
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
