import { posix } from "node:path";
import type { CommandSource, RepoCommands } from "@jumpseat/core";
import type { Discovery } from "./discover.ts";
import type { Project } from "./project.ts";
import { inFolder, runAll } from "./shell.ts";

/**
 * Takes each command from the first source that has it: the settings, the setup steps, detection. A source whose trial
 * failed is passed over. `objective` is what the work is to achieve.
 */
export function resolveCommands(configured: RepoCommands, discovery?: Discovery, objective = ""): RepoCommands {
  const projects = usableProjects(discovery);
  const [setupSource, setup] = firstOf({
    settings: configured.setup,
    setup_steps: discovery?.trial?.failures.setup_steps ? undefined : discovery?.steps?.script,
    detected: discovery?.trial?.failures.detected ? undefined : detectedSetup(projects, true),
  });
  // Without their dependencies, the tests and the linter would fail for no fault of the change.
  const installed = !setup && discovery?.trial?.failures.detected ? projects.filter(worksUninstalled) : projects;
  const tests = installed.flatMap(({ folder, verify }) => (verify ? inFolder(folder, verify) : []));
  const [verifySource, verify] = firstOf({ settings: configured.verify, detected: runAll(tests) });
  const [lintSource, lint] = firstOf({ settings: configured.lint, detected: installed.map(linterOf).find(Boolean) });
  const runners = installed.flatMap(({ folder, runners = [] }) =>
    runners.map((runner) => ({ ...runner, folder: posix.join(folder, runner.folder) })),
  );
  return {
    setup,
    verify,
    lint,
    sources: { setup: setupSource, verify: verifySource, lint: lintSource },
    // An operator's `verify` may prepare things that the bare runner would miss.
    testFiles: verifySource === "detected" || verify === runAll(tests) ? runners : [],
    exclude: (discovery?.projects ?? []).flatMap((project) => excludeRules(project, objective)),
  };
}

export const worksUninstalled = ({ setup, testsNeedNoSetup }: Project): boolean => !setup || testsNeedNoSetup === true;

export function usableProjects(discovery?: Discovery): Project[] {
  const missing = discovery?.trial?.missingTools ?? [];
  return discovery?.projects.filter(({ tools }) => !tools.some((tool) => missing.includes(tool))) ?? [];
}

export function detectedSetup(projects: Project[], withBootstrap: boolean): string | undefined {
  const commands = projects.flatMap(({ folder, bootstrap, setup }) =>
    setup ? inFolder(folder, withBootstrap && bootstrap ? `${bootstrap} && ${setup}` : setup) : [],
  );
  return commands.join(" && ") || undefined;
}

function firstOf<T>(candidates: Partial<Record<CommandSource, T>>): [CommandSource?, T?] {
  const source = (["settings", "setup_steps", "detected"] as const).find((each) => candidates[each] !== undefined);
  return source ? [source, candidates[source]] : [];
}

function linterOf({ folder, lint, lintsOnlyAtRoot }: Project): RepoCommands["lint"] {
  if (!lint || (lintsOnlyAtRoot && folder !== ".")) return undefined;
  return { command: inFolder(folder, lint.command), fix: lint.fix && inFolder(folder, lint.fix) };
}

/** A project with no lock file has chosen to have none, unless the request is to add one or to change its manager. */
function excludeRules({ folder, exclude = [], absentLocks = [] }: Project, objective: string): string[] {
  const wantsLock = /lock[ -]?file|[-.]lock\b|shrinkwrap|\bto (?:npm|pnpm|yarn|bun|uv|poetry)\b/i.test(objective);
  const rules = [...exclude, ...(wantsLock ? [] : absentLocks.map((file) => `/${file}`))];
  const prefix = folder === "." ? "" : `/${folder.replace(/[\\*?[]/g, "\\$&")}`;
  return rules.map((rule) => (rule.startsWith("/") ? prefix + rule : rule));
}
