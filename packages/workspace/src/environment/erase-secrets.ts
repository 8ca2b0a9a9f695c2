import { chmod, lstat, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { JumpseatError, MIN_SECRET_LENGTH, secretForms } from "@jumpseat/core";
import { runCommand } from "../sandbox/run-command.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";

/**
 * Settings files with a credential on a line of its own. The line is removed, because a registry refuses a wrong token
 * even for a package that needs none.
 */
const SETTINGS_FILE = /\/(?:\.?npmrc|\.yarnrc(?:\.yml)?|\.git-credentials|pip\.conf|\.pypirc|credentials(?:\.toml)?)$/;

/** Erases secrets from the files that `setup` left in the worktree and in HOME. No command may be running in them. */
export async function eraseSecrets(dirs: WorktreeDirs, secrets: string[], signal: AbortSignal): Promise<void> {
  const forms = secretForms(secrets).filter((form) => form.length >= MIN_SECRET_LENGTH && !form.includes("\n"));
  if (forms.length === 0) return;
  const raw = forms.map((form) => Buffer.from(form).toString("latin1"));
  for (const path of await filesWith(forms, dirs, signal)) {
    const [{ mode }, text] = await Promise.all([lstat(path), readFile(path, "latin1")]);
    await chmod(path, mode | 0o200);
    await writeFile(path, SETTINGS_FILE.test(path) ? withoutLines(text, raw) : overwritten(text, raw), "latin1");
    await chmod(path, mode);
  }
}

const withoutLines = (text: string, forms: string[]): string =>
  text
    .split(/(?<=\n)/)
    .filter((line) => !forms.some((form) => line.includes(form)))
    .join("");

/** Keeps the length, so that offsets in a binary file stay valid. */
const overwritten = (text: string, forms: string[]): string =>
  forms.reduce((result, form) => result.replaceAll(form, "x".repeat(form.length)), text);

/** Lists regular files only, and follows no symlink. The secrets go through a file, as arguments are visible to `ps`. */
async function filesWith(forms: string[], { top, files, home }: WorktreeDirs, signal: AbortSignal): Promise<string[]> {
  const patterns = join(top, "patterns");
  await writeFile(patterns, forms.join("\n"), { mode: 0o600 });
  const argv = ["find", files, home, "-type", "f", "-exec", "sh", "-c", SEARCH, patterns, "{}", "+"];
  const launch = { argv, env: { PATH: process.env.PATH, LC_ALL: "C" } };
  const { exitCode, stdout } = await runCommand(launch, signal).finally(() => rm(patterns));
  if (exitCode === 0) return stdout.split("\0").filter(Boolean);
  const message =
    "`setup` left files that cannot be read, so its secrets cannot be erased. Have it make them readable.";
  throw new JumpseatError("settings", message);
}

/** grep exits with 1 if nothing matches, which is no failure here. */
const SEARCH = 'grep -l -F --null -f "$0" -- "$@"; [ $? -le 1 ]';
