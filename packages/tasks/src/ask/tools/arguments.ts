import { JumpseatError, NO_REPO, parseRepo, type GitHub, type Ref } from "@jumpseat/core";
import { z } from "zod";

export const repoArgument = z.string().optional().describe("owner/name. Leave it out for the current repository.");
export const refArguments = z.object({ number: z.int().positive(), repo: repoArgument });

/** One line of at most `max` characters, so that a request for approval shows it exactly as it will be written. */
export const lineArgument = (max: number): z.ZodString =>
  z
    .string()
    .trim()
    .min(1)
    .max(max)
    .regex(/^[^\r\n]*$/, "It must be one line.");

/** A label is part of a URL when it is removed, where `.` and `..` would be path segments. */
export const labelsArgument = z
  .array(lineArgument(50).refine((name) => name !== "." && name !== "..", "That is no label."))
  .max(10)
  .default([]);

interface Resolvers {
  repoOf: (typed: string | undefined) => string;
  refOf: (args: z.infer<typeof refArguments>) => Ref;
}

/** Resolves a tool's `repo` and `number`. `current` is the repository to use when a call names none. */
export function resolversFor(current: string | undefined): Resolvers {
  const repoOf = (typed: string | undefined): string => {
    const name = typed ? parseRepo(typed) : current;
    if (!name) throw new JumpseatError("usage", NO_REPO);
    return name;
  };
  return { repoOf, refOf: ({ repo, number }) => ({ repo: repoOf(repo), number }) };
}

const ME = /(?<![^:,"\s])@me(?![\w-])/gi;

/** Replaces `@me` with the requester's login. GitHub would take it to mean the token's owner, who may be the service. */
export async function resolveMe(github: Pick<GitHub, "login">, text: string): Promise<string> {
  if (text.search(ME) < 0) return text;
  const login = await github.login();
  if (login) return text.replace(ME, login);
  const hint = "Ask for their GitHub username, and use that in place of @me.";
  throw new JumpseatError("usage", `The person is not signed in to GitHub, so their account is not known. ${hint}`);
}

export const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
