import { devNull } from "node:os";
import { JumpseatError } from "@jumpseat/core";
import { spawnSupervised } from "../sandbox/spawn-supervised.ts";

const MAX_OUTPUT_BYTES = 32 * 1024 * 1024;
const COMMAND_NOT_FOUND = 127;
const INHERITED = /^(?:PATH|TMPDIR|(?:https?|all|no)_proxy|SSL_CERT_(?:FILE|DIR)|GIT_SSL_CA(?:INFO|PATH))$/i;

const CONFIG = {
  "core.hooksPath": devNull,
  "core.protectHFS": "true",
  "init.templateDir": "",
  "fetch.recurseSubmodules": "false",
  "gc.autoDetach": "false",
  "maintenance.autoDetach": "false",
  // Following a redirect could send the token to another host.
  "http.followRedirects": "false",
  "http.lowSpeedLimit": "1",
  "http.lowSpeedTime": "60",
};

export interface GitOptions {
  signal: AbortSignal;
  /** Repository discovery is disabled, so git cannot pick up the configuration of an enclosing repository. */
  gitDir?: string;
  workTree?: string;
  /** Passed in environment variables, not arguments, so it may contain secrets. */
  config?: Record<string, string>;
  env?: Record<string, string>;
  /** A file for git's standard input. */
  input?: string;
  /** The encoding of the output. Latin-1 preserves every byte. */
  encoding?: "utf8" | "latin1";
  /** What to throw if there is too much output. */
  tooLarge?: JumpseatError;
}

export class GitFailure extends Error {
  constructor(
    readonly exitCode: number | null,
    readonly stderr: string,
  ) {
    super(`git ended with ${String(exitCode)}: ${stderr}`);
  }
}

/**
 * Runs git, isolated from the host's configuration, and returns its standard output. Git's processes have ended by the
 * time the promise settles, even after an abort.
 */
export async function git(args: string[], options: GitOptions): Promise<string> {
  const { signal, workTree, input, encoding, tooLarge } = options;
  signal.throwIfAborted();
  const child = spawnSupervised({ argv: ["git", ...args], cwd: workTree, env: environment(options), input });
  const end = (): void => void child.stdin.destroy();
  const output: Buffer[] = [];
  let remaining = MAX_OUTPUT_BYTES;
  let stderr = "";
  child.stdout.on("data", (chunk: Buffer) => ((remaining -= chunk.length) < 0 ? end() : output.push(chunk)));
  child.stderr.setEncoding("utf8").on("data", (text: string) => (stderr = (stderr + text).slice(-4000)));
  signal.addEventListener("abort", end);
  const exitCode = await new Promise<number | null>((resolve, reject) => {
    child.once("close", resolve).once("error", reject);
  }).finally(() => signal.removeEventListener("abort", end));

  signal.throwIfAborted();
  if (remaining < 0)
    throw tooLarge ?? new JumpseatError("too_large", "That repository has more files than Jumpseat can work with.");
  if (exitCode === COMMAND_NOT_FOUND) {
    throw new JumpseatError("settings", "This needs git, which is not installed where Jumpseat runs. Install git.");
  }
  if (exitCode !== 0) throw new GitFailure(exitCode, stderr.trim());
  return Buffer.concat(output).toString(encoding);
}

function environment({ gitDir = devNull, workTree, config, env }: GitOptions): NodeJS.ProcessEnv {
  const settings = Object.entries({ ...CONFIG, ...config });
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))),
    ...Object.fromEntries(settings.map(([key], at) => [`GIT_CONFIG_KEY_${at}`, key])),
    ...Object.fromEntries(settings.map(([, value], at) => [`GIT_CONFIG_VALUE_${at}`, value])),
    ...env,
    GIT_CONFIG_COUNT: String(settings.length),
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_ATTR_NOSYSTEM: "1",
    // Without a home directory, git finds no global configuration and curl finds no `.netrc`.
    HOME: devNull,
    GIT_DIR: gitDir,
    GIT_WORK_TREE: workTree,
    GIT_ALLOW_PROTOCOL: "https:http:file",
    GIT_LITERAL_PATHSPECS: "1",
    GIT_TERMINAL_PROMPT: "0",
    // Callers identify failures by git's English messages.
    LC_ALL: "C",
  };
}

/** Whether `error` is a git failure whose standard error matches `wording`. */
export function failedWith(error: unknown, wording: RegExp): error is GitFailure {
  return error instanceof GitFailure && wording.test(error.stderr);
}
