import picomatch from "picomatch";
import { JumpseatError } from "../util/errors.ts";
import { count, formatDuration, HOUR, SECOND } from "../util/format.ts";
import type { Request, Requester } from "./request.ts";

/** The `access` settings that decide who may use Jumpseat, where, and on which repositories. */
export interface Access {
  /** Private repositories that anyone in chat may read through the service, as globs. */
  repos: string[];
  admins: string[];
  channels: string[];
}

export interface RunRateLimit {
  runs: number;
  perMs: number;
  /** Instant commands are counted apart from other runs. */
  isInstant?: boolean;
}

export function matchesRepo(repo: string, globs: string[]): boolean {
  return globs.some((glob) => glob === "*" || picomatch.isMatch(repo, glob, { nocase: true, dot: true }));
}

/** Returns the refusal message if Jumpseat may not answer in the request's channel, and otherwise undefined. */
export function channelRefusal(
  { place, external, requester }: Pick<Request, "place" | "external" | "requester">,
  { channels }: Access,
): string | undefined {
  if (!place || place.platform === "github" || requester.kind === "operator") return undefined;
  const name = `${place.platform}:${place.direct ? "dm" : place.channel}`;
  if (channels.includes(name) || (channels.length === 0 && !external)) return undefined;
  const cause = external ? "This channel is shared with another organization" : "Jumpseat is not turned on here";
  return `${cause}, so it does not answer. Its operator can add \`${name}\` to \`access.channels\`.`;
}

export function isAdmin({ id, kind }: Requester, { admins }: Access): boolean {
  return kind === "operator" || admins.includes(id);
}

/** The error for a requester who has exceeded their rate limit and must wait `waitMs`. */
export function rateLimited({ runs, perMs, isInstant }: RunRateLimit, waitMs: number): JumpseatError {
  const wait = formatDuration(Math.ceil(waitMs / SECOND) * SECOND);
  const allowed = isInstant ? `give ${count(runs, "instant command")}` : `start ${count(runs, "run")}`;
  return new JumpseatError(
    "rate_limited",
    `You can ${allowed} ${perMs === HOUR ? "an hour" : "a minute"}. Try again in ${wait}.`,
  );
}
