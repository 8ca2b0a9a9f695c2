import { posix } from "node:path";
import { JumpseatError, type Worktree } from "@jumpseat/core";
import type { SkillFile } from "@jumpseat/toolkit";
import { quote } from "../environment/shell.ts";

/** It is outside the worktree, so a copy is never part of the agent's change. */
const SKILLS_FOLDER = "/tmp/skills";
/** The sandbox refuses a command of over 100 kB. */
const MAX_COMMAND_BYTES = 90_000;
const CHUNK_BYTES = 48_000;

/**
 * Copies a skill's files into the sandbox, and returns their folder there. Commands in the sandbox write them, because
 * the worker would follow any symbolic link that the agent had left in the way.
 */
export async function copySkill(worktree: Pick<Worktree, "run">, name: string, files: SkillFile[]): Promise<string> {
  const folder = posix.join(SKILLS_FOLDER, name);
  const steps = [`rm -rf ${quote(folder)}`, ...files.flatMap((file) => writeSteps(folder, file))];
  for (const command of joinWithinLimit(steps)) {
    const { exitCode, output } = await worktree.run(command);
    if (exitCode !== 0) throw new JumpseatError("conflict", `The skill could not be copied to ${folder}: ${output}`);
  }
  return folder;
}

function writeSteps(folder: string, { path, bytes, isExecutable }: SkillFile): string[] {
  const target = posix.join(folder, path);
  const steps = [`mkdir -p ${quote(posix.dirname(target))}`, `: > ${quote(target)}`];
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    const chunk = Buffer.from(bytes.subarray(at, at + CHUNK_BYTES)).toString("base64");
    steps.push(`printf %s ${chunk} | base64 -d >> ${quote(target)}`);
  }
  return isExecutable ? [...steps, `chmod +x ${quote(target)}`] : steps;
}

function joinWithinLimit(steps: string[]): string[] {
  const commands: string[] = [];
  for (const step of steps) {
    const joined = `${commands.at(-1) ?? ""} && ${step}`;
    if (commands.length > 0 && Buffer.byteLength(joined) <= MAX_COMMAND_BYTES) commands.splice(-1, 1, joined);
    else commands.push(step);
  }
  return commands;
}
