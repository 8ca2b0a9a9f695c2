/** Turns the `run` steps of GitHub's copilot-setup-steps.yml into one shell script. */

import { clip, inlineCode } from "@jumpseat/core";
import { z } from "zod";
import { CREATE_VENV, VENV_PATH, withCorepack, withPythonTool } from "./bootstrap.ts";
import { parseFile, SETUP_STEPS, UnreadableFile, type RepoFiles } from "./repo-files.ts";
import { inFolder, quote } from "./shell.ts";

const JOB = "copilot-setup-steps";
const EXPRESSION = /\$\{\{([^{}]*)\}\}/g;
const NEEDS_ROOT =
  /(?:^|[;&|(]|\bthen)[ \t]*(?:sudo|apt|apt-get|yum|dnf|apk|brew|snap|docker)\s|playwright install.*-deps/m;
/** Actions that do nothing that is missed here: the code is checked out, and the toolchain is the worker's. */
const NEEDLESS_ACTION = /^(?:actions\/(?:checkout|cache|setup-\w+)|pnpm\/action-setup|astral-sh\/setup-uv)[@/]/;
/** Lets a step pass variables and folders of programs to later steps, as on a runner. */
const RUNNER = `export GITHUB_WORKSPACE="$PWD" RUNNER_TEMP="$TMPDIR" GITHUB_OUTPUT=/dev/null GITHUB_STEP_SUMMARY=/dev/null GITHUB_ENV="$(mktemp)" GITHUB_PATH="$(mktemp)"
next_step() {
  while IFS= read -r line; do case "$line" in [A-Za-z_]*=*) export "$line" ;; esac; done < "$GITHUB_ENV"
  while IFS= read -r line; do PATH="$line:$PATH"; done < "$GITHUB_PATH"
}`;

const scalar = z.union([z.string(), z.number(), z.boolean()]).transform(String);
const env = z.record(z.string(), scalar.catch("")).catch({});
const runOptions = z.object({ shell: z.string().optional(), "working-directory": scalar.optional() });
const scope = z.object({ env, defaults: z.object({ run: runOptions.optional() }).optional() });
const stepSchema = runOptions.extend({
  name: scalar.optional(),
  uses: z.string().optional(),
  run: scalar.optional(),
  if: scalar.optional(),
  "continue-on-error": scalar.optional(),
  env,
});
const workflowSchema = scope.extend({ jobs: z.object({ [JOB]: scope.extend({ steps: z.array(stepSchema) }) }) });
type Step = z.infer<typeof stepSchema>;

/** It is stored with a run, so its property names must not change. */
export interface SetupSteps {
  /** Absent if no step can run here. */
  script?: string;
  /** The steps' commands, without their variables. */
  shown: string[];
  /** What was left out and why, as Markdown sentences. */
  notes: string[];
}

/** `bootstraps` install the package managers that were detected, at the versions that their lock files need. */
export function readSetupSteps(files: RepoFiles, bootstraps: string[]): SetupSteps | undefined {
  const path = [...files.texts.keys()].find((each) => SETUP_STEPS.test(each));
  if (!path) return undefined;
  try {
    const workflow = parseFile(files, path, workflowSchema);
    const job = workflow.jobs[JOB];
    const defaults = { ...workflow.defaults?.run, ...job.defaults?.run };
    return toScript(
      job.steps.map((step) => ({ ...defaults, ...step, env: { ...workflow.env, ...job.env, ...step.env } })),
      bootstraps,
    );
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    return {
      shown: [],
      notes: [`${inlineCode(path)} is not valid YAML with the steps of a \`${JOB}\` job, so it is not used.`],
    };
  }
}

function toScript(steps: Step[], bootstraps: string[]): SetupSteps {
  const skipped: string[] = [];
  const unset = new Set<string>();
  const shown: string[] = [];
  const lines: string[] = [];
  for (const step of steps) {
    if (step.uses && NEEDLESS_ACTION.test(step.uses)) continue;
    const run = expand(step.run ?? "", step.env).trim();
    const folder = expand(step["working-directory"] ?? ".", step.env).replace("${GITHUB_WORKSPACE}", ".");
    const reason = skipReason(step, `${run}\n${folder}`);
    if (reason) {
      skipped.push(`${inlineCode(clip(step.name ?? step.uses ?? run.split("\n")[0] ?? "", 60))} (${reason})`);
      continue;
    }
    const variables = Object.entries(step.env).flatMap(([name, raw]) => {
      const value = expand(raw, step.env);
      if (!value.includes("${{"))
        return quote(`${name}=${value}`).replaceAll("${GITHUB_WORKSPACE}", `'"$GITHUB_WORKSPACE"'`);
      unset.add(name);
      return [];
    });
    const shell = step.shell === "bash" ? "bash -eo pipefail" : step.shell === "sh" ? "sh -e" : "bash -e";
    const command = inFolder(folder, ["env", "--", ...variables, shell, "-c", quote(run)].join(" "));
    lines.push(`${command} || ${step["continue-on-error"] === "true" ? "true" : "exit"}`, "next_step");
    shown.push(inFolder(folder, run));
  }
  const notes = [
    skipped.length > 0 && `Setup steps left out: ${clipList(skipped)}.`,
    unset.size > 0 &&
      `The setup steps ran without ${clipList([...unset].map(inlineCode))}, which only GitHub Actions can fill in.`,
  ].filter((note) => note !== false);
  const prelude = [RUNNER, ...toolsFor(shown.join("\n"), bootstraps).map((command) => `${command} || exit`)];
  return { script: lines.length > 0 ? [...prelude, ...lines].join("\n") : undefined, shown, notes };
}

const clipList = (items: string[]): string =>
  items.slice(0, 8).join(", ") + (items.length > 8 ? `, and ${items.length - 8} more` : "");

/** Fills in the expressions that have a value here, and leaves the others. */
function expand(text: string, variables: Step["env"]): string {
  return text.replace(EXPRESSION, (whole, inside: string) => {
    const name = inside.trim();
    if (name === "github.workspace") return "${GITHUB_WORKSPACE}";
    return name.startsWith("env.") && Object.hasOwn(variables, name.slice(4))
      ? (variables[name.slice(4)] ?? "")
      : whole;
  });
}

function skipReason(step: Step, text: string): string | undefined {
  if (step.run === undefined) return "an action";
  // No cache is restored here, so a step that runs on a cache miss always runs.
  const holds =
    /^(?:\$\{\{)? *(?:true|always\(\)|success\(\)|[\w.-]+\.cache-hit != 'true'|runner\.os == 'Linux') *(?:\}\})?$/;
  if (step.if !== undefined && !holds.test(step.if)) return "has a condition";
  if (step.shell && !/^(?:ba)?sh\b/.test(step.shell)) return "needs another shell";
  if (text.includes("${{")) return "needs a value from GitHub Actions";
  return NEEDS_ROOT.test(text) ? "needs root or Docker" : undefined;
}

/** Installs the tools that the steps call, which a runner has or gets from an action. */
function toolsFor(commands: string, bootstraps: string[]): string[] {
  const calls = (program: string): boolean => new RegExp(`(?:^|[\\s;&|(])(?:${program})(?:\\s|$)`).test(commands);
  const corepack = (name: "pnpm" | "yarn", version: string): string =>
    bootstraps.find((command) => command.includes("corepack") && command.includes(name)) ?? withCorepack(name, version);
  return [
    calls("pnpm") && corepack("pnpm", "10"),
    calls("yarn") && corepack("yarn", "1"),
    calls("uvx?") && withPythonTool("uv"),
    calls("poetry") && withPythonTool("poetry"),
    calls("pip3?|python|poetry") && `${CREATE_VENV} && export ${VENV_PATH}`,
  ].filter((command) => command !== false);
}
