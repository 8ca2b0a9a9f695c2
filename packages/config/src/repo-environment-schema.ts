import { MIN_SECRET_LENGTH } from "@jumpseat/core";
import { z } from "zod";
import { environmentSchema } from "./environment-schema.ts";
import { endpoint, text } from "./file-values.ts";

const VARIABLE = /^[A-Za-z_]\w*$/;
const SET_BY_SANDBOX = new Map([
  ["PATH", "List its folders under path."],
  ["HOME", "Remove it."],
  ["TMPDIR", "Remove it."],
]);

/** Why a repository cannot set a variable with this name, or undefined if it can. */
function nameProblem(name: string): string | undefined {
  if (!VARIABLE.test(name)) return "must be the name of a variable, such as NPM_TOKEN, with no $ and no value.";
  const hint = SET_BY_SANDBOX.get(name);
  return hint && `cannot be set, because the sandbox sets ${name}. ${hint}`;
}

function secretProblem(name: string): string | undefined {
  if (!Object.hasOwn(environmentSchema.shape, name)) return nameProblem(name);
  const hint = "Give setup a token of its own, under another name.";
  return `is ${name}, one of Jumpseat's own settings, which a repository's code must not read. ${hint}`;
}

const env = z
  .record(z.string(), text, 'must hold lines of the form "NAME: value".')
  .superRefine((variables, context) => {
    for (const name of Object.keys(variables)) {
      const message = nameProblem(name);
      if (message) context.addIssue({ code: "custom", path: [name], message });
    }
  });

const secret = z.string("must be the name of a variable, such as NPM_TOKEN.").superRefine((name, context) => {
  const message = secretProblem(name);
  if (message) context.addIssue({ code: "custom", message });
});

const folder = text.pipe(
  z.string().regex(/^\/[^:\0]+$/, "must be the absolute path of one folder, such as /opt/node22/bin."),
);

const list = <T>(item: z.ZodType<T>, example: string): z.ZodOptional<z.ZodArray<z.ZodType<T>>> =>
  z.array(item, `must be a list, such as [${example}].`).optional();

/** The keys of a `repos` entry that describe where its commands run. */
export const repoEnvironment = {
  env: env.optional().describe("Variables for every command, the agent's included. Not for secrets."),
  secrets: list(secret, "NPM_TOKEN").describe("Names of the worker's variables that `setup` alone gets."),
  path: list(folder, "/opt/node22/bin").describe("Folders of programs, mounted and put ahead of the worker's own."),
  network: list(endpoint, "cdn.example.com").describe("Hosts that are added to the allow-list."),
};

/** The values of the listed secrets. One that is not set is left out, because only a worker needs it. */
export function readRepoSecrets(
  repos: Record<string, { secrets?: string[] }>,
  variables: Record<string, string>,
): { value: Record<string, string>; problems: string[] } {
  const names = new Set(Object.values(repos).flatMap(({ secrets = [] }) => secrets));
  const entries = Object.entries(variables).filter(([name]) => names.has(name));
  const problems = entries
    .filter(([, value]) => value.length < MIN_SECRET_LENGTH)
    .map(
      ([name]) =>
        `${name} is listed under secrets, but is under ${MIN_SECRET_LENGTH} characters, too short to find and erase ` +
        "in files. If it is not secret, set it under env.",
    );
  return { value: Object.fromEntries(entries), problems };
}
