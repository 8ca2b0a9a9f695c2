import { early, JumpseatError, matchesRepo, type Repo } from "@jumpseat/core";
import { explainFailure, statusOf } from "./failures.ts";
import { Moved, type Rest } from "./rest.ts";
import { destinationSchema, repoSchema } from "./schemas.ts";

/** Who a client acts as. */
export interface Identity {
  token?: string;
  /** The private repositories that the token is lent for, as globs. Without it, the token's own rights decide. */
  lentFor?: string[];
}

/** Stands between a token and the requester, who may have fewer rights than the token has. */
export class Gate {
  readonly #repos = new Map<string, Promise<Repo>>();

  constructor(
    private readonly rest: Rest,
    private readonly identity: Identity,
  ) {}

  /**
   * Gives the result of `work` on the repository `name`, or its failure, only once it is known that the requester may
   * read there. The check and the work overlap.
   */
  async read<T>(name: string, subject: string, work: () => Promise<T>): Promise<T> {
    const result = early(work());
    try {
      await this.#admit(name);
      return await result;
    } catch (error) {
      throw error instanceof Moved ? await this.#moved(subject, error) : this.#explain(error, subject);
    }
  }

  repo(name: string): Promise<Repo> {
    const repo = this.#repos.get(name) ?? this.rest.get(`/repos/${name}`, repoSchema);
    this.#repos.set(name, repo);
    return repo;
  }

  async #admit(name: string): Promise<void> {
    const { lentFor } = this.identity;
    if (!lentFor || matchesRepo(name, lentFor)) return;
    const repo = await this.repo(name).catch((error: unknown) => {
      if (statusOf(error) !== 404) throw error;
    });
    if (!repo || repo.private) throw closed(name);
  }

  async #moved(subject: string, { location }: Moved): Promise<JumpseatError> {
    try {
      const { repo, suffix } = await this.rest.get(location, destinationSchema);
      await this.#admit(repo.toLowerCase());
      const asked = suffix ? "" : (/#\d+$/.exec(subject)?.[0] ?? "");
      return new JumpseatError("not_found", `${subject} has moved to ${repo}${suffix}${asked}. Ask for that instead.`);
    } catch (cause) {
      const message = `${subject} has moved to a place that Jumpseat may not read for you. Look for it on GitHub.`;
      return new JumpseatError("not_found", message, { cause });
    }
  }

  #explain(error: unknown, subject: string): unknown {
    return explainFailure(error, subject, !this.identity.token);
  }
}

/** One text for "private" and "missing", so that it does not give away which private repositories exist. */
function closed(name: string): JumpseatError {
  return new JumpseatError(
    "forbidden",
    `${name} does not exist, or it is private and not listed for Jumpseat. ` +
      "Check the name, or ask Jumpseat's operator to add it to `access.repos`.",
  );
}
