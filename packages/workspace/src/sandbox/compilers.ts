import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { isAbsolute, join } from "node:path";

const TIMEOUT_MS = 5000;
/** The arguments that make each compiler print the folder that it is installed in. */
export const COMPILERS = { go: ["env", "GOROOT"], rustc: ["--print", "sysroot"] };

const answers = new Map<string, string | undefined>();

/**
 * The folder that holds a compiler with its tools and standard library. What is on the worker's PATH is often a link or
 * a version manager's shim, as under rustup, which works only with the home directory that the sandbox hides.
 */
export function compilerRoot(program: string, args: string[]): string | undefined {
  if (!answers.has(program)) answers.set(program, ask(program, args));
  return answers.get(program);
}

function ask(program: string, args: string[]): string | undefined {
  // Neither may download a toolchain, and no project's files may choose one.
  const env = { ...process.env, GOTOOLCHAIN: "local", RUSTUP_AUTO_INSTALL: "0" };
  const { status, stdout } = spawnSync(program, args, { cwd: "/", env, encoding: "utf8", timeout: TIMEOUT_MS });
  const root = status === 0 ? stdout.trim() : "";
  return isAbsolute(root) && existsSync(join(root, "bin")) ? root : undefined;
}
