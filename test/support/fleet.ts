import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { call } from "./threads.ts";

export const SHOP = {
  "README.md": "# Shop\n",
  "AGENTS.md": "Use tabs, always.\n",
  ".gitignore": "node_modules\n",
  "src/api/index.js": "// api\n",
  "src/ui/index.js": "// ui\n",
  "check.sh": 'test -f node_modules/ready && ! grep -rn BROKEN src --include="*.js" | sed "s/^/FAIL /" | grep .\n',
};

export const SHOP_COMMANDS = { setup: "mkdir node_modules && date +%N > node_modules/ready", verify: "sh check.sh" };

export const create = (path, text = `${path}\n`) => call("create", { path, file_text: text });
export const bash = (command) => call("bash", { command });

/** The number of the track that a model request is for. */
export const trackOf = (request) => Number(/# Your task: track (\d+)/.exec(JSON.stringify(request.messages))?.[1]);

/** Whether a model request is for the commit messages and the description. */
export const isWriter = ({ system }) => system.includes("You write the commit messages");
/** An answer to it that leaves the tracks' titles as the subjects. */
export const NO_WRITE_UP = '{"commits": []}';

export const isRepair = ({ prompt }) => prompt.includes("Your work was refused");

/**
 * A model that, for each track, makes the listed calls and then says that it is done. A list may be a function of the
 * request, and in a repair round there are no calls unless that function gives some.
 */
export const agents = (byTrack) => async (request) => {
  if (isWriter(request)) return NO_WRITE_UP;
  const script = byTrack[trackOf(request)] ?? [];
  const calls = typeof script === "function" ? await script(request) : isRepair(request) ? [] : script;
  return calls[request.toolResults.length] ?? `Track ${trackOf(request)} is done, and all tests pass.`;
};

/** Reads branches, commits and files from the fake GitHub's git repository. */
export function remote({ github }, repo = "acme/shop") {
  const git = (...args) => execFileSync("git", ["--git-dir", github.gitDir(repo), ...args], { encoding: "utf8" });
  const lines = (...args) =>
    git(...args)
      .split("\n")
      .filter(Boolean);
  return {
    refs: () => lines("for-each-ref", "--format=%(refname:short)").filter((ref) => !ref.startsWith("pull/")),
    subjects: (branch) => lines("log", "--reverse", "--format=%s", `main..${branch}`),
    message: (branch) => git("log", "-1", "--format=%B", branch).trimEnd(),
    changed: (branch) => lines("diff", "--name-only", `main...${branch}`),
    file: (branch, path) => git("show", `${branch}:${path}`),
  };
}

/** Lists what runs have left in the workers' scratch folders under the data directory `folder`. */
export function scratchEntries(folder) {
  const entries = (path) => {
    try {
      return readdirSync(path);
    } catch {
      return [];
    }
  };
  const workers = `${folder}/workers`;
  return entries(workers).flatMap((worker) =>
    entries(`${workers}/${worker}`).filter((name) => !name.startsWith("runtime-")),
  );
}
