import { JumpseatError } from "@jumpseat/core";
import { parseDocument, splitDocument } from "./document.ts";
import { wrongValue } from "./front-matter.ts";
import { checkGlobs, matchesAny, matchesEverything } from "./globs.ts";

export type ExcludableAgent = "code-review" | "coding-agent";

/** GitHub renamed its coding agent to cloud agent, and files have either name. */
const EXCLUDABLE = new Map<string, ExcludableAgent>([
  ["code-review", "code-review"],
  ["coding-agent", "coding-agent"],
  ["cloud-agent", "coding-agent"],
]);

export interface InstructionFile {
  kind: "instructions";
  path: string;
  /** What it applies to: everything, the `folder` of a nested `AGENTS.md`, or the paths that match `applyTo`. */
  scope: "repository" | "folder" | "paths";
  folder?: string;
  /** A file of scope `paths` that has no globs is never applied, as in the editor. */
  applyTo: string[];
  excludeAgents: ExcludableAgent[];
  description?: string;
  body: string;
}

export const isPathSpecific = (path: string): boolean => /^\.github\/instructions\/.+\.instructions\.md$/i.test(path);

export function parseInstructions(path: string, text: string): InstructionFile {
  const file = isPathSpecific(path) ? parsePathSpecific(text) : parseGeneral(path, text);
  if (file.body === "") throw new JumpseatError("usage", "It has no instructions.");
  return { kind: "instructions", path, ...file };
}

/** Whether a file applies to work on `paths`, in which a trailing slash marks a folder. */
export function appliesTo(file: InstructionFile, paths: string[], agent?: ExcludableAgent): boolean {
  if (agent && file.excludeAgents.includes(agent)) return false;
  if (file.scope === "repository") return true;
  if (file.scope === "folder") {
    const folder = `${file.folder ?? ""}/`;
    return paths.some((path) => path.startsWith(folder) || (path.endsWith("/") && folder.startsWith(path)));
  }
  const hasExceptions = file.applyTo.some((glob) => glob.startsWith("!"));
  if (file.applyTo.some(matchesEverything) && (paths.length === 0 || !hasExceptions)) return true;
  return matchesAny(file.applyTo, paths);
}

type Parsed = Omit<InstructionFile, "kind" | "path">;

/** These files have no settings, so any front matter is dropped unread. */
function parseGeneral(path: string, text: string): Parsed {
  const file = { applyTo: [], excludeAgents: [], body: splitDocument(text).body };
  const isNested = path.includes("/") && path.toLowerCase() !== ".github/copilot-instructions.md";
  return isNested
    ? { scope: "folder", folder: path.slice(0, path.lastIndexOf("/")), ...file }
    : { scope: "repository", ...file };
}

function parsePathSpecific(text: string): Parsed {
  const { frontMatter, body } = parseDocument(text);
  const applyTo = frontMatter.list("applyTo") ?? [];
  checkGlobs(applyTo);
  const excluded = (frontMatter.list("excludeAgent") ?? []).map((name) => {
    const agent = EXCLUDABLE.get(name.toLowerCase().replace(/[ _]/g, "-"));
    if (!agent) throw wrongValue("excludeAgent", "`code-review` or `cloud-agent`");
    return agent;
  });
  const description = frontMatter.text("description");
  return { scope: "paths", applyTo, excludeAgents: [...new Set(excluded)], description, body };
}
