import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { JumpseatError, tool, type CodingOptions, type CodingTool, type Tool } from "@jumpseat/core";
import { Mutex } from "async-mutex";
import { z } from "zod";
import type { FileArgs, FileTool, FileTools } from "./file-tools.ts";
import { anchorGlob, checkSearchable, relativePath, resolveInWorktree, MOUNT, type ResolvedPath } from "./paths.ts";

const MAX_RESULT = 40_000;
const MAX_FILE_MB = 10;

const path = z.string().min(1).max(4096).describe(`From the top of the repository, or below ${MOUNT}`);
const paths = z.union([path, z.array(path).min(1).max(20)]).default(".");
const count = z.int().min(0).optional();

const grepParameters = z.object({
  pattern: z.string().min(1),
  paths,
  output_mode: z.enum(["content", "files_with_matches", "count"]).optional().describe("By default, files_with_matches"),
  glob: z.string().optional().describe("Only these files, such as *.{ts,tsx}"),
  type: z.string().regex(/^\w+$/).optional().describe("Only this kind of file, such as js or py"),
  "-i": z.boolean().optional().describe("Ignore case"),
  "-n": z.boolean().optional().describe("Number the lines"),
  "-A": count.describe("Lines after each match"),
  "-B": count.describe("Lines before each match"),
  "-C": count.describe("Lines around each match"),
  head_limit: count,
  multiline: z.boolean().optional(),
});

/** Keyed by worktree, not by session, because a command can outlive a session whose runtime died. */
const locks = new WeakMap<CodingOptions["worktree"], Mutex>();

/**
 * Creates a coding agent's tools. Calls in one worktree run one at a time, so that a command cannot swap in a symlink
 * between a path's check and its use.
 */
export function codingTools(coding: CodingOptions, execute: FileTools["execute"], signal: AbortSignal): Tool[] {
  const all = defineTools(coding, execute);
  const lock = locks.get(coding.worktree) ?? new Mutex();
  locks.set(coding.worktree, lock);
  return [...new Set(coding.tools)].map((name) => ({
    ...all[name],
    run: (args) =>
      lock.runExclusive(() => {
        if (signal.aborted) throw new JumpseatError("stopped", "The turn has ended.");
        return all[name].run(args);
      }),
  }));
}

function defineTools({ worktree, denyReason }: CodingOptions, execute: FileTools["execute"]): Record<CodingTool, Tool> {
  const { root } = worktree;

  async function call(name: FileTool, args: FileArgs): Promise<string> {
    const { ok, text } = await execute(name, args);
    const shown = text.replaceAll(root, MOUNT);
    if (!ok) throw new JumpseatError("usage", truncate(shown));
    return truncate(shown);
  }

  async function file(path: string): Promise<ResolvedPath> {
    const found = await resolveInWorktree(root, path);
    if ((found.stats?.size ?? 0) <= MAX_FILE_MB * 2 ** 20) return found;
    throw new JumpseatError("too_large", `${path} is larger than ${MAX_FILE_MB} MB. Search it instead.`);
  }

  async function writable(path: string): Promise<string> {
    const found = await file(path);
    if (found.stats?.isDirectory()) throw new JumpseatError("usage", `${path} is a folder. Name a file.`);
    const reason = denyReason(found.relativePath);
    if (reason !== undefined) throw new JumpseatError("forbidden", reason);
    return found.real;
  }

  async function search(name: FileTool, where: string | string[], args: (real: string) => FileArgs): Promise<string> {
    await checkSearchable(root);
    const results = [];
    for (const path of [where].flat()) {
      const { real, stats } = await resolveInWorktree(root, path);
      // The runtime splits a path that does not exist at its spaces, and searches the pieces wherever they are.
      if (!stats) throw new JumpseatError("not_found", `${path} does not exist.`);
      results.push(await call(name, { ...args(real), paths: [real] }));
    }
    return truncate(results.join("\n"));
  }

  return {
    view: tool({
      name: "view",
      description: "Shows a text file, or lists a folder. Read a long file in parts.",
      parameters: z.object({
        path,
        view_range: z.array(z.int()).length(2).optional().describe("The first and last line, from 1; -1 is the end"),
      }),
      label: ({ path }) => `Reading ${relativePath(root, path)}`,
      run: async (args) => call("view", { ...args, path: (await file(args.path)).real }),
    }),
    create: tool({
      name: "create",
      description: "Makes a file that does not exist yet, with any folders that it needs.",
      parameters: z.object({ path, file_text: z.string() }),
      label: ({ path }) => `Creating ${relativePath(root, path)}`,
      async run(args) {
        const real = await writable(args.path);
        await mkdir(dirname(real), { recursive: true });
        return call("create", { ...args, path: real });
      },
    }),
    edit: tool({
      name: "edit",
      description:
        "Replaces old_str with new_str in a file. old_str must occur there exactly once, whitespace and all.",
      parameters: z.object({ path, old_str: z.string(), new_str: z.string() }),
      label: ({ path }) => `Editing ${relativePath(root, path)}`,
      run: async (args) => call("edit", { ...args, path: await writable(args.path) }),
    }),
    grep: tool({
      name: "grep",
      description: "Searches the contents of files for a regular expression, in ripgrep's syntax.",
      parameters: grepParameters,
      label: ({ pattern }) => `Searching for ${pattern}`,
      run: ({ paths, glob, ...args }) =>
        search("grep", paths, () => ({ ...args, glob: glob && anchorGlob(root, root, glob) })),
    }),
    glob: tool({
      name: "glob",
      description: "Lists the files whose paths match a pattern, such as src/**/*.ts.",
      parameters: z.object({ pattern: z.string().min(1), paths }),
      label: ({ pattern }) => `Finding ${pattern.replace(`${MOUNT}/`, "")}`,
      run: ({ paths, pattern }) => search("glob", paths, (real) => ({ pattern: anchorGlob(root, real, pattern) })),
    }),
    bash: tool({
      name: "bash",
      description:
        "Runs a shell command at the top of the repository, in a sandbox. " +
        "Each call has a new shell, and whatever it starts ends with it.",
      parameters: z.object({ command: z.string().min(1) }),
      label: ({ command }) => `Running ${command}`,
      async run({ command }) {
        const { exitCode, output } = await worktree.run(command, { network: true });
        return `Exit code ${exitCode}\n${output}`;
      },
    }),
  };
}

function truncate(text: string): string {
  return text.length > MAX_RESULT ? `${text.slice(0, MAX_RESULT)}\n[The rest is cut. Ask for less at once.]` : text;
}
