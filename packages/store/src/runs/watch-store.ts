/**
 * Watches: the runs of the `watches` lane, which are suspended for days and resumed about once a minute.
 *
 * Their alarms are kept apart from those of other runs, for two reasons. They are released only as fast as a budget of
 * GitHub requests allows, which all workers share. And a worker of a release without watches never sees them, just as it
 * never reads the lane's queue.
 *
 * A watch keeps its entry among the alarms while it is due or active, as a lease, so a job that was lost is sent again.
 */

import { formatRef, idOf, type Ref, type WatchEvent } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys } from "../redis/keys.ts";
import * as scripts from "./scripts.ts";

/** The names are hashed, because keys are not encrypted. */
const indexKey = (kind: "pull" | "commit" | "branch" | "owner", name: string): string =>
  keys.watchIndex(idOf(kind, name.toLowerCase()));

const ALL_WATCHES = keys.watchIndex("all");

export class WatchStore {
  constructor(private readonly backend: StoreBackend) {}

  /** Registers a run as the watch of a pull request. Returns false if it has another. */
  async claim(id: string, owner: string, ref: Ref): Promise<boolean> {
    const pull = indexKey("pull", formatRef(ref));
    const indexes = [pull, indexKey("owner", owner), ALL_WATCHES];
    return (await scripts.indexWatch(this.backend.redis, id, pull, ...indexes)) === 1;
  }

  async subscribe(id: string, repo: string, commit: string, branch: string): Promise<void> {
    const indexes = [indexKey("commit", `${repo} ${commit}`), indexKey("branch", `${repo} ${branch}`)];
    await scripts.indexWatch(this.backend.redis, id, "", ...indexes);
  }

  async ofPull(ref: Ref): Promise<string | undefined> {
    return (await this.#list(indexKey("pull", formatRef(ref))))[0];
  }

  /** The run ids of all watches, or of one requester's, newest first. Each run's `data` is a `WatchData`. */
  list(owner?: string): Promise<string[]> {
    return this.#list(owner === undefined ? ALL_WATCHES : indexKey("owner", owner));
  }

  /** Wakes the watches that an event may concern. Events that come together, or twice, wake a watch once. */
  async wake({ repo, pulls = [], commit, branch }: WatchEvent): Promise<void> {
    const indexes = [
      ...pulls.map((number) => indexKey("pull", formatRef({ repo, number }))),
      ...(commit ? [indexKey("commit", `${repo} ${commit}`)] : []),
      ...(branch ? [indexKey("branch", `${repo} ${branch}`)] : []),
    ];
    await this.wakeRuns((await Promise.all(indexes.map((index) => this.#list(index)))).flat());
  }

  /** Wakes those of the runs that are watches. */
  async wakeRuns(ids: string[]): Promise<void> {
    if (ids.length > 0) await scripts.wakeWatches(this.backend.redis, ...ids);
  }

  async spend(requests: number): Promise<void> {
    await scripts.spendWatchRequests(this.backend.redis, requests);
  }

  /** Resumes the watches that are due, within the request budget. */
  async sweep(): Promise<void> {
    await this.backend.queues.send(await scripts.sweepWatches(this.backend.redis));
  }

  #list(index: string): Promise<string[]> {
    return scripts.listWatches(this.backend.redis, index);
  }
}
