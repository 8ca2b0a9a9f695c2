import { statSync } from "node:fs";
import { join } from "node:path";
import { closest } from "@jumpseat/core";
import { parse } from "dotenv";
import { VARIABLE_DEPENDENCIES, environmentSchema, type Environment } from "./environment-schema.ts";
import { readText, type ReadResult } from "./read-text.ts";

type Values = Record<string, string>;

export interface EnvironmentReadResult extends ReadResult<Environment> {
  /** Every variable that is set, ours or not. */
  all: Values;
  sourceOf: (name: string) => string;
}

const NAMES = Object.keys(environmentSchema.shape);
/** Other programs' variables that are a slip of the finger away from ours. */
const LOOKALIKES = /^(?:GITLAB_|GITEA_|[A-Z]{1,2}_?LOG_LEVEL$|PUBLIC_(?:DIR|API)$|REDIS_(?:TTL|SSL)$)/;

export function readEnvironment(env: NodeJS.ProcessEnv, cwd: string): EnvironmentReadResult {
  const path = join(cwd, ".env");
  // A directory of this name is a Python environment.
  const file = statSync(path, { throwIfNoEntry: false })?.isDirectory() ? { problems: [] } : readText(path);
  const saved = clean(parse(file.value ?? ""));
  const inherited = clean(env);
  const all = { ...saved, ...inherited };
  const sourceOf = (name: string): string => (name in inherited ? "environment" : ".env");
  const { data, error } = environmentSchema.safeParse(all);

  const strangers = Object.keys(all).filter((name) => !NAMES.includes(name));
  const faults = [
    ...strangers.flatMap((name) => misspelling(name, name in saved, all)),
    ...(error?.issues ?? []).map(({ path, message }) => ({ name: String(path[0]), message })),
    ...missingDependencies(all),
  ];
  const problems = faults.map(({ name, message }) => `${sourceOf(name)}: ${name} ${message}`);
  return { value: data, problems: [...file.problems, ...problems], all, sourceOf };
}

/** Drops empty values, and the quotes that `docker run --env-file` leaves on. */
function clean(values: NodeJS.ProcessEnv): Values {
  const entries = Object.entries(values).map(
    ([name, value = ""]) =>
      [
        name,
        value
          .trim()
          .replace(/^["'“‘](.*)["'”’]$/s, "$1")
          .trim(),
      ] as const,
  );
  return Object.fromEntries(entries.filter(([, value]) => value !== ""));
}

interface VariableProblem {
  name: string;
  message: string;
}

/** Both sources are shared with other programs, so an unknown name is a fault only when it is plainly meant for us. */
function misspelling(name: string, saved: boolean, all: Values): VariableProblem[] {
  const ours = /^JUMPSEAT_/i.test(name);
  const meant = closest(name, NAMES);
  if (meant && (ours || (saved && !(meant in all) && isLikelyTypo(name, meant)))) {
    return [{ name, message: `is not a setting. Did you mean ${meant}?` }];
  }
  // Kubernetes puts JUMPSEAT_PORT and the like in the environment of a service with our name.
  return ours && saved ? [{ name, message: "is not a setting. Check its spelling, or remove it." }] : [];
}

function isLikelyTypo(name: string, meant: string): boolean {
  const letters = (word: string): string => word.toUpperCase().split("").sort().join("");
  // One letter away from HOST or PORT lie ordinary words.
  return meant.includes("_") ? !LOOKALIKES.test(name) : letters(name) === letters(meant);
}

function missingDependencies(all: Values): VariableProblem[] {
  return VARIABLE_DEPENDENCIES.flatMap(({ given, needs, hint }) => {
    const name = given.find((candidate) => candidate in all);
    if (!name || needs.some((needed) => needed in all)) return [];
    return [{ name, message: `needs ${needs.join(" or ")} too. ${hint}` }];
  });
}

const FOR_RUNTIME =
  /^(?:COPILOT_.+|(?:HTTPS?|ALL|NO)_PROXY|NODE_(?:EXTRA_CA_CERTS|USE_SYSTEM_CA|USE_ENV_PROXY)|SSL_CERT_(?:FILE|DIR))$/i;

/** The variables that the Copilot runtime may see. The seat's token is not one: it goes to each session. */
export function runtimeVariables(all: Values): Values {
  const passes = (name: string): boolean => FOR_RUNTIME.test(name) && !NAMES.includes(name.toUpperCase());
  return Object.fromEntries(Object.entries(all).filter(([name]) => passes(name)));
}
