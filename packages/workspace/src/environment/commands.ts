import { unescape } from "node:querystring";
import {
  clip,
  codeBlock,
  inlineCode,
  inlineSecrets,
  JumpseatError,
  maskSecrets,
  MIN_SECRET_LENGTH,
  proxyVariables,
  randomWords,
  redact,
  type CommandResult,
  type RepoEnvironment,
  type RepoHosts,
} from "@jumpseat/core";
import { createHome } from "../sandbox/home.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import { findProgram } from "../sandbox/toolchain.ts";
import { eraseSecrets } from "./erase-secrets.ts";

const SHOWN_CHARACTERS = 3000;

/** Runs commands in a repository's environment. It decides what network and secrets each gets, and masks its output. */
export class EnvironmentCommands {
  /** The credentials that the operator wrote into `setup` itself. */
  readonly #inline: string[];
  /** Every secret that a trusted `setup` can see. */
  readonly #secrets: string[];

  constructor(
    readonly sandbox: Sandbox,
    readonly environment: RepoEnvironment,
    private readonly secretValues: Record<string, string>,
    private readonly hosts?: RepoHosts,
  ) {
    const { setup = "", configured, secrets = [] } = environment;
    this.#inline = configured ? inlineSecrets(setup) : [];
    this.#secrets = [...secrets.flatMap((name) => secretValues[name] ?? []), ...this.#inline, ...proxyPasswords()];
  }

  async createHome({ home }: WorktreeDirs): Promise<void> {
    await createHome(home, findProgram("corepack", this.sandbox.searchPath(this.environment.path)));
  }

  /** Runs `verify`, the linter or an agent's command. `online` gives it the allow-list. */
  async run(command: string, dirs: WorktreeDirs, signal: AbortSignal, online = false): Promise<CommandResult> {
    const { env, path, network = [] } = this.environment;
    const allow = online ? [...network, ...((await this.hosts?.allowed()) ?? [])] : [];
    const result = await this.sandbox.run(command, dirs, signal, { network: online ? { allow } : "none", env, path });
    if (result.blockedHosts) await this.hosts?.recordBlocked(result.blockedHosts);
    // Commands with no network are the operator's, and may have credentials of their own.
    const secrets = [...this.#secrets, ...(online ? [] : inlineSecrets(command))].filter(isLongEnough);
    return { ...result, output: maskSecrets(result.output, secrets), stdout: maskSecrets(result.stdout, secrets) };
  }

  /**
   * Runs `setup`, and throws if it fails. It gets the worker's network and the secrets only if the operator wrote it
   * and the files are trusted, because it runs their install scripts.
   */
  async setup(dirs: WorktreeDirs, trustedFiles: boolean, signal: AbortSignal): Promise<CommandResult | undefined> {
    const { setup, configured = false, env, path } = this.environment;
    if (!setup) return undefined;
    const privileged = configured && trustedFiles;
    const result = privileged
      ? await this.sandbox.run(setup, dirs, signal, { network: "worker", env: { ...env, ...this.#secretEnv() }, path })
      : await this.run(this.#withoutInlineSecrets(setup), dirs, signal, true);
    if (result.exitCode !== 0) throw this.#failure(setup, result, privileged);
    return result;
  }

  /** Erases the secrets from what `setup` wrote on trusted files. */
  async eraseSecrets(dirs: WorktreeDirs, signal: AbortSignal): Promise<void> {
    if (this.environment.configured) await eraseSecrets(dirs, this.#secrets, signal);
  }

  #secretEnv(): Record<string, string> {
    const entries = (this.environment.secrets ?? []).map((name): [string, string] => {
      const value = this.secretValues[name];
      if (value !== undefined) return [name, value];
      // The name is masked too, in case the operator listed a value in its place.
      const problem = `${inlineCode(redact(name, randomWords(name)))} is listed under \`secrets\` in jumpseat.yml`;
      throw new JumpseatError("settings", `${problem}, but is not set on the worker. Its operator can set it there.`);
    });
    return Object.fromEntries(entries);
  }

  /** An install script can read the command line that started it, and whatever that wrote to a file. */
  #withoutInlineSecrets(setup: string): string {
    return this.#inline.filter(isLongEnough).reduce((command, secret) => command.replaceAll(secret, "withheld"), setup);
  }

  #failure(setup: string, { exitCode, output }: CommandResult, privileged: boolean): JumpseatError {
    const { configured } = this.environment;
    const secrets = [...this.#secrets, ...(configured ? randomWords(setup) : [])];
    // The operator's command is never quoted, because not every credential in it can be recognized.
    const which = configured ? "in jumpseat.yml" : inlineCode(clip(redact(setup), 200));
    const shown = redact(output, secrets).trim().slice(-SHOWN_CHARACTERS);
    const sentences = [
      `The \`setup\` command ${which} failed with exit code ${exitCode}.`,
      configured &&
        !privileged &&
        "It ran on an agent's or a pull request's files, so it had only the allow-list, and no secrets.",
      "Correct it, or what it needs, and try again.",
    ];
    return new JumpseatError("settings", sentences.filter(Boolean).join(" ") + (shown && `\n${codeBlock(shown)}`));
  }
}

const isLongEnough = (secret: string): boolean => secret.length >= MIN_SECRET_LENGTH;

/** The passwords in the worker's proxy URLs, which a trusted `setup` inherits. The scheme is optional there. */
function proxyPasswords(): string[] {
  return Object.values(proxyVariables(process.env)).flatMap((url) => {
    const password = /^(?:\w+:\/\/)?(?:[^:]*:)?(.+)@/.exec(url)?.[1];
    return password ? [password, unescape(password)] : [];
  });
}
