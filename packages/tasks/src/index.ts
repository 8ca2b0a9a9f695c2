import type { Task } from "@jumpseat/core";
import { help } from "./help.ts";
import { repo } from "./repo.ts";
import { summarize } from "./summarize/index.ts";

/** Every command, in the order that `help` lists them. */
export const TASKS: readonly Task[] = [summarize, repo, help];
