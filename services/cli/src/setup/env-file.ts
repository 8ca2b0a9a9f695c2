import { existsSync, realpathSync, renameSync, writeFileSync } from "node:fs";
import { environmentSchema, readEnvironment, readText, type Environment } from "@jumpseat/config";
import { diagnostic, JumpseatError, type Diagnostic } from "@jumpseat/core";
import { CREDENTIAL_CHECKS, type EnvValues } from "./credentials.ts";

export type SettingName = keyof Environment;

const FILE = ".env";
const FILE_HEADER = "# Jumpseat's settings. This file holds secrets: keep it out of git.\n";

/** The `.env` file that `init` writes. Saving a value preserves all other lines, including comments. */
export class EnvFile {
  /** The values in the file alone. */
  get saved(): EnvValues {
    return readEnvironment({}, process.cwd()).all;
  }

  /** The effective values: those in the file, overridden by the process's environment. */
  get all(): EnvValues {
    return readEnvironment(process.env, process.cwd()).all;
  }

  /** Validates a value's format, with no network call. Returns an error message, or undefined if it is valid. */
  validate(name: SettingName, value: string): string | undefined {
    if (!quoteFor(value)) return `${name} holds every kind of quotation mark, which ${FILE} cannot keep.`;
    const message = environmentSchema.shape[name].safeParse(value).error?.issues[0]?.message;
    return message && `${name} ${message}`;
  }

  /** Tries new credentials against the services that issued them. */
  async check(values: EnvValues): Promise<[label: string, found: Diagnostic][]> {
    const { proxyProblems } = readEnvironment(process.env, process.cwd());
    if (proxyProblems.length > 0) return proxyProblems.map((problem) => ["Settings", diagnostic.failure(problem)]);
    const all = { ...this.all, ...values };
    const { data: env, error } = environmentSchema.safeParse(all);
    if (!env)
      return error.issues.map(({ path, message }) => ["Settings", diagnostic.failure(`${String(path[0])} ${message}`)]);
    const checking = CREDENTIAL_CHECKS.flatMap(({ label, of, run }) => {
      const running = of.some((name) => name in values) && run(env, all);
      return running ? running.then((found): [string, Diagnostic] => [label, found]) : [];
    });
    return Promise.all(checking);
  }

  save(values: EnvValues): void {
    const { value, problems } = readText(FILE);
    if (problems.length > 0) throw new JumpseatError("settings", problems.join("\n"));
    let text = (value ?? FILE_HEADER).replaceAll("\r\n", "\n").replace(/([^\n])$/, "$1\n");
    for (const [name, given] of Object.entries(values)) {
      const quote = /^[\w@%+=:,./-]*$/.test(given) ? "" : (quoteFor(given) ?? "");
      text = `${text.replace(definitionOf(name), "")}${name}=${quote}${given}${quote}\n`;
    }
    const target = existsSync(FILE) ? realpathSync(FILE) : FILE;
    writeFileSync(`${target}.part`, text, { mode: 0o600, flush: true });
    renameSync(`${target}.part`, target);
  }
}

/**
 * Picks a quotation mark that the value does not contain, since dotenv cannot escape one. Double quotes come last
 * because dotenv expands `\n` inside them.
 */
function quoteFor(value: string): string | undefined {
  return ["'", "`", '"'].find((quote) => !value.includes(quote));
}

/** Matches a variable's whole definition, including a quoted value that spans several lines. */
function definitionOf(name: string): RegExp {
  return new RegExp(`^[ \\t]*(?:export +)?${name}[ \\t]*[=:][ \\t]*(?:"[^"]*"|'[^']*'|\`[^\`]*\`)?.*\\n`, "gm");
}
