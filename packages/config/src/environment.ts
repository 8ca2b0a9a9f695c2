import { statSync } from "node:fs";
import { join } from "node:path";
import { closest, proxyVariables } from "@jumpseat/core";
import { parse } from "dotenv";
import { VARIABLE_DEPENDENCIES, environmentSchema, type Environment } from "./environment-schema.ts";
import { githubUrls, seatHost } from "./github-urls.ts";
import { readProxyVariables } from "./proxy.ts";
import { readText, type ReadResult } from "./read-text.ts";

type Values = Record<string, string>;

export interface EnvironmentReadResult extends ReadResult<Environment> {
  /** Every variable that is set, including those that are not Jumpseat's. Those for a proxy are normalized. */
  all: Values;
  /** Those of `problems` that are about a proxy. While there are any, no outside call may be made. */
  proxyProblems: string[];
  /** Where a variable was set ("environment" or ".env"), for error messages. */
  sourceOf: (name: string) => string;
}

const NAMES = Object.keys(environmentSchema.shape);
/** Other programs' variables whose names are close to ours. They must not be reported as typos. */
const LOOKALIKES = /^(?:GITLAB_|GITEA_|[A-Z]{1,2}_?LOG_LEVEL$|PUBLIC_(?:DIR|API)$|REDIS_(?:TTL|SSL)$)/;

/** Reads and validates the variables in `env` and in the `.env` file of `cwd`. Where both set one, `env` wins. */
export function readEnvironment(env: NodeJS.ProcessEnv, cwd: string): EnvironmentReadResult {
  const path = join(cwd, ".env");
  // A directory named `.env` is a Python virtual environment, so it is ignored.
  const file = statSync(path, { throwIfNoEntry: false })?.isDirectory() ? { problems: [] } : readText(path);
  const fromFile = clean(parse(file.value ?? ""));
  const inherited = clean(env);
  const given = { ...fromFile, ...inherited };
  const proxy = readProxyVariables({ environment: inherited, ".env": fromFile });
  const replaced = proxyVariables(given);
  const all = { ...Object.fromEntries(Object.entries(given).filter(([name]) => !(name in replaced))), ...proxy.value };
  const sourceOf = (name: string): string => (name in inherited ? "environment" : ".env");
  const { data, error } = environmentSchema.safeParse(all);

  const unknownNames = Object.keys(all).filter((name) => !NAMES.includes(name));
  const variableProblems = [
    ...unknownNames.flatMap((name) => misspelling(name, name in fromFile, all)),
    ...(error?.issues ?? []).map(({ path, message }) => ({ name: String(path[0]), message })),
    ...missingDependencies(all),
  ];
  const problems = variableProblems.map(({ name, message }) => `${sourceOf(name)}: ${name} ${message}`);
  return {
    value: proxy.problems.length === 0 ? data : undefined,
    problems: [...file.problems, ...problems, ...proxy.problems],
    proxyProblems: proxy.problems,
    all,
    sourceOf,
  };
}

/** Trims values, drops empty ones, and removes the quotes that `docker run --env-file` passes through. */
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

/**
 * Reports an unknown variable that was clearly meant for Jumpseat. Other unknown names are accepted, because the
 * environment and `.env` are shared with other programs.
 */
function misspelling(name: string, fromFile: boolean, all: Values): VariableProblem[] {
  const ours = /^JUMPSEAT_/i.test(name);
  const meant = closest(name, NAMES);
  if (meant && (ours || (fromFile && !(meant in all) && isLikelyTypo(name, meant)))) {
    return [{ name, message: `is not a setting. Did you mean ${meant}?` }];
  }
  // An unknown JUMPSEAT_ name is reported only in `.env`, because Kubernetes injects variables such as JUMPSEAT_PORT
  // for a service named "jumpseat".
  return ours && fromFile ? [{ name, message: "is not a setting. Check its spelling, or remove it." }] : [];
}

function isLikelyTypo(name: string, meant: string): boolean {
  const letters = (word: string): string => word.toUpperCase().split("").sort().join("");
  // Ordinary words (POST, SORT) are one edit away from HOST and PORT, so for those only swapped letters count.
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

/** The variables passed to the Copilot runtime's process. The seat's token is left out: it is given to each session. */
export function runtimeVariables(all: Values): Values {
  const passes = (name: string): boolean => FOR_RUNTIME.test(name) && !NAMES.includes(name.toUpperCase());
  const { GITHUB_API_URL: api, GITHUB_SERVER_URL: server } = environmentSchema.shape;
  const { serverUrl } = githubUrls(
    api.safeParse(all.GITHUB_API_URL).data,
    server.safeParse(all.GITHUB_SERVER_URL).data,
  );
  const host = seatHost(serverUrl, { hasSharedSeat: "COPILOT_GITHUB_TOKEN" in all });
  return {
    ...(host && { COPILOT_GH_HOST: host }),
    ...Object.fromEntries(Object.entries(all).filter(([name]) => passes(name))),
  };
}
