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
import { parseTargets, type AnalysisTarget } from "./target.ts";

/** The checked-out repository, or the path in it, to analyze. */
export interface AnalysisSubject {
  repo: Repo;
  checkout: Checkout;
  /** Empty for the whole repository. */
  path: string;
  /** The files at or below `path`. */
  files: string[];
}

/**
 * Checks out what the command names. The text can be ambiguous (`a/b` is a path or a repository), so each
 * interpretation is tried in turn. If all fail, the error gives every reason. `fallback` is the default repository.
 */
export async function findSubject(
  context: Pick<TaskContext, "github" | "workspace" | "emit" | "command" | "settings">,
  fallback: string | undefined,
): Promise<AnalysisSubject> {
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
  context: Pick<TaskContext, "github" | "workspace" | "command" | "settings">,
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
