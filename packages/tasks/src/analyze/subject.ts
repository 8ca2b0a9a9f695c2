import {
  checkHost,
  clip,
  hasCode,
  inlineCode,
  JumpseatError,
  type Checkout,
  type Repo,
  type TaskContext,
} from "@jumpseat/core";
import { defaultRepo } from "@jumpseat/toolkit";
import { parseTargets, type AnalysisTarget } from "./target.ts";

/** What a report is about. */
export interface AnalysisSubject {
  repo: Repo;
  checkout: Checkout;
  /** Empty for the whole repository. */
  path: string;
  /** Those at or below `path`. */
  files: string[];
}

/** Checks out the first reading of the command that exists. If none does, says what was wrong with each. */
export async function findSubject(context: TaskContext): Promise<AnalysisSubject> {
  const fallback = await defaultRepo(context);
  const targets = parseTargets(context.command.text).flatMap(({ repo = fallback, ...rest }) =>
    repo ? [{ repo, ...rest }] : [],
  );
  const failures: JumpseatError[] = [];
  for (const target of targets) {
    const step = { type: "step", id: "checkout", label: `Checking out ${target.repo}` } as const;
    context.emit({ ...step, state: "running" });
    try {
      const subject = await checkOutTarget(context, target);
      context.emit({ ...step, state: "done" });
      return subject;
    } catch (error) {
      if (!hasCode(error, "not_found", "too_large", "forbidden", "sign_in")) throw error;
      failures.push(error);
    }
  }
  const last = failures.at(-1);
  if (last) {
    const reasons = new Set(failures.map(({ message }) => message));
    throw new JumpseatError(last.code, [...reasons].join(" "), { cause: last });
  }
  const hint = "Name it, as in `analyze owner/repo`, or set a default for this channel with `repo owner/repo`.";
  throw new JumpseatError("usage", `Which repository? ${hint}`);
}

async function checkOutTarget(
  context: TaskContext,
  target: AnalysisTarget & { repo: string },
): Promise<AnalysisSubject> {
  const { host, path } = target;
  checkHost(host, context.settings.serverUrl);
  const repo = await context.github.repo(target.repo);
  const checkout = await context.workspace.checkout(repo, context.command.options.branch ?? target.branch);
  const files = (await checkout.list()).filter((file) => !path || file === path || file.startsWith(`${path}/`));
  if (files.length > 0) return { repo, checkout, path, files };
  const missing = path ? inlineCode(clip(path, 80)) : "files";
  throw new JumpseatError("not_found", `${inlineCode(repo.name)} has no ${missing} on ${inlineCode(checkout.branch)}.`);
}
