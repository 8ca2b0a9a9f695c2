import type { PullComment } from "@jumpseat/core";
import { z } from "zod";
import type { ServiceLogins } from "../access/service-logins.ts";
import { rateLimitWait, statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";
import { markerIn } from "../comments/text.ts";

/** GitHub's own name for a deleted account. */
export const GHOST = "ghost";

export interface UnjudgedComment extends Omit<PullComment, "mayWrite" | "isOwn"> {
  /** The body of the review that it is part of. Jumpseat marks a review, and not each of its comments. */
  reviewBody?: string;
}

/** GitHub reports the maintain role as `write`, and triage as `read`. */
export async function hasWriteAccess(rest: RestClient, repo: string, login: string): Promise<boolean> {
  const path = `/repos/${repo}/collaborators/${encodeURIComponent(login)}/permission`;
  try {
    return ["admin", "write"].includes((await rest.get(path, z.object({ permission: z.string() }))).permission);
  } catch (error) {
    if (statusOf(error) === 404) return false;
    throw error;
  }
}

/** Decides how far to trust the authors of one read. It asks GitHub about each of them once. */
export class Authors {
  readonly #writers = new Map<string, boolean>();
  #isRefused: boolean;

  constructor(
    private readonly rest: RestClient,
    private readonly repo: string,
    private readonly serviceLogins?: ServiceLogins,
  ) {
    this.#isRefused = rest.anonymous;
  }

  /** Judges one comment after another, because GitHub limits concurrent requests. */
  async judge(comments: UnjudgedComment[]): Promise<PullComment[]> {
    const judged: PullComment[] = [];
    for (const comment of comments) judged.push(await this.judgeOne(comment));
    return judged;
  }

  async judgeOne({ reviewBody = "", ...comment }: UnjudgedComment): Promise<PullComment> {
    const { author, body } = comment;
    const marker = markerIn(body);
    return {
      ...comment,
      body: marker ? body.slice(marker.length).trimStart() : body,
      mayWrite: await this.mayWrite(author),
      isOwn: await this.isOwn(author, marker ? body : reviewBody),
    };
  }

  async isOwn(author: string, body: string): Promise<boolean> {
    if (!markerIn(body)) return false;
    if (await this.mayWrite(author)) return true;
    return (await this.serviceLogins?.())?.includes(author.toLowerCase()) ?? false;
  }

  async mayWrite(login: string): Promise<boolean | undefined> {
    if (login === GHOST) return false;
    if (!this.#isRefused && !this.#writers.has(login)) {
      try {
        this.#writers.set(login, await hasWriteAccess(this.rest, this.repo, login));
      } catch (error) {
        if (statusOf(error) !== 403 || rateLimitWait(error) !== undefined) throw error;
        this.#isRefused = true;
      }
    }
    return this.#writers.get(login);
  }
}
